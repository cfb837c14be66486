import { Page } from "../../components/layout";

export function OrdersPage() {
  return <Page title="Changes">Not built yet.</Page>;
}
