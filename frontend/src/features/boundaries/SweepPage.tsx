import { Page } from "../../components/layout";

export function SweepPage() {
  return <Page title="Sweep">Not built yet.</Page>;
}
