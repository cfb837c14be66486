import { Page } from "../../components/layout";

export function FitPage() {
  return <Page title="Model fit">Not built yet.</Page>;
}
