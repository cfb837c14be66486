import { Button } from "@mantine/core";
import { Link } from "react-router";

import { useAddress } from "../networks/context";
import { useSteps } from "./steps";

/** Leads a new network from one set-up page to the next. */
export function NextStepButton({ from }: { from: string }) {
  const address = useAddress();
  const step = useSteps()?.find(({ done }) => !done);
  if (!step || step.page === from) return null;
  return (
    <Button component={Link} to={address(step.page)}>
      Next: {step.action.charAt(0).toLowerCase() + step.action.slice(1)}
    </Button>
  );
}
