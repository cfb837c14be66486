import { Page } from "../../components/layout";

export function BoundariesPage() {
  return <Page title="Boundary valves">Not built yet.</Page>;
}
