import { Page } from "../../components/layout";

export function LeaksPage() {
  return <Page title="Leaks and complaints">Not built yet.</Page>;
}
