import { Page } from "../../components/layout";

export function OrderPage() {
  return <Page title="Order">Not built yet.</Page>;
}
