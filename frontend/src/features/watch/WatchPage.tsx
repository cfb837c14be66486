import { Page } from "../../components/layout";

export function WatchPage() {
  return <Page title="Seasonal watch">Not built yet.</Page>;
}
