import { Page } from "../../components/layout";

export function PlacesPage() {
  return <Page title="Map and streets">Not built yet.</Page>;
}
