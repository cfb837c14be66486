import { Page } from "../../components/layout";

export function RollingPage() {
  return <Page title="Coming hours">Not built yet.</Page>;
}
