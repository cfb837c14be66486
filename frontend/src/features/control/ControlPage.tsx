import { Page } from "../../components/layout";

export function ControlPage() {
  return <Page title="Real-time control">Not built yet.</Page>;
}
