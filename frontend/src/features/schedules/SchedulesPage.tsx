import { Page } from "../../components/layout";

export function SchedulesPage() {
  return <Page title="Valve schedules">Not built yet.</Page>;
}
