import { Page } from "../../components/layout";

export function TrialPage() {
  return <Page title="Trial">Not built yet.</Page>;
}
