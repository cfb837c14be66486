import { Text } from "@mantine/core";

import { Notice, Problem } from "../../components/feedback";
import { Section } from "../../components/layout";
import { ProgressBar } from "../../components/ProgressBar";
import { RowButton } from "../../components/RowButton";
import { listed } from "../../lib/words";
import { useMay } from "../accounts/queries";
import { isAtWork, type Job, useJobActions } from "./queries";

/** A job's progress, why it has no result, or that its result is out of date. */
export function JobState({ job }: { job: Job }) {
  const { cancel } = useJobActions();
  const button = useMay("operator") && <RowButton label="Cancel" of={job.title} onClick={() => cancel(job.id)} />;
  if (isAtWork(job))
    return (
      <Section title="At work" lead="You can leave this page: the result is kept." actions={button}>
        <ProgressBar fraction={job.progress} />
        <Text size="sm" role="status">
          {job.message}
        </Text>
      </Section>
    );
  if (job.status === "failed") return <Problem title="There is no result" error={new Error(job.message)} />;
  if (job.status === "cancelled") return <Notice>{job.message}.</Notice>;
  return (
    job.changed_since.length > 0 && (
      <Notice warning title="Out of date">
        Changed since this was worked out: the {listed(job.changed_since)}.
      </Notice>
    )
  );
}
