import { Page } from "../../components/layout";

export function CrewSheetPage() {
  return <Page title="Crew sheet">Not built yet.</Page>;
}
