import { Page } from "../../components/layout";

export function SchedulePage() {
  return <Page title="Schedule">Not built yet.</Page>;
}
