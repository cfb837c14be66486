import { Button, type ButtonProps } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useNavigate } from "react-router";

import { showError } from "../../components/toasts";
import { useMay } from "../accounts/queries";
import { useAddress } from "../networks/context";
import { useRunActions } from "./queries";

type Props = ButtonProps & {
  goalSetId: number;
  scenarioSetId?: number | null;
  /** Saves edits first. It shows its own errors. */
  before?: () => Promise<unknown>;
  label?: string;
};

export function RecommendButton({ goalSetId, scenarioSetId, before, label = "Recommend settings", ...button }: Props) {
  const { start } = useRunActions();
  const address = useAddress();
  const navigate = useNavigate();
  const starting = useMutation({
    mutationFn: async () => {
      await before?.();
      await start(goalSetId, scenarioSetId).then(
        (run) => navigate(address(`runs/${run.id}`), { state: { saved: true } }),
        showError,
      );
    },
  });
  if (!useMay("operator")) return null;
  return (
    <Button {...button} loading={starting.isPending} onClick={() => starting.mutate()}>
      {before ? "Save and recommend" : label}
    </Button>
  );
}
