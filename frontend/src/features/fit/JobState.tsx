import { Group, Stack, Text } from "@mantine/core";

import { Notice, Problem } from "../../components/feedback";
import { ProgressBar } from "../../components/ProgressBar";
import { RowButton } from "../../components/RowButton";
import { useMay } from "../accounts/queries";
import { type FitJob, isUnderWay, useFitActions } from "./queries";

/** A job's progress, or why it ended without a result. */
export function JobState({ job, noun }: { job: FitJob | null; noun: string }) {
  const { cancel } = useFitActions();
  const mayCancel = useMay("operator");
  if (job?.status === "failed") return <Problem title={`The ${noun} failed`} error={new Error(job.message)} />;
  if (job?.status === "cancelled") return <Notice>{job.message}.</Notice>;
  if (!isUnderWay(job)) return null;
  return (
    <Stack gap={6}>
      <ProgressBar fraction={job.progress} />
      <Group justify="space-between" wrap="nowrap">
        <Text size="sm" role="status">
          {job.message}
        </Text>
        {mayCancel && <RowButton label="Cancel" of={`the ${noun}`} onClick={() => cancel(job.id)} />}
      </Group>
    </Stack>
  );
}
