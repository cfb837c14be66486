import { Page } from "../../components/layout";

export function ReportsPage() {
  return <Page title="Reports">Not built yet.</Page>;
}
