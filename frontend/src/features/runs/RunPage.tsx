import { Button, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Link, useParams } from "react-router";

import type { Run } from "../../api/types";
import { ExportMenu } from "../../components/ExportMenu";
import { Loaded, Notice, Problem } from "../../components/feedback";
import { Page, Section } from "../../components/layout";
import { ProgressBar } from "../../components/ProgressBar";
import { showError } from "../../components/toasts";
import { dateAndTime } from "../../lib/words";
import { useMay } from "../accounts/queries";
import { OrderButton } from "../changes/OrderButton";
import { FireCoverButton } from "../hydrants/FireCoverButton";
import { useAddress, useNetwork } from "../networks/context";
import { isUnfinished, useRun, useRunActions } from "./queries";
import { RecommendButton } from "./RecommendButton";
import { RunResultView, useOtherPlan } from "./RunResultView";
import { recommends } from "./summary";

export function RunPage() {
  const query = useRun(Number(useParams().runId));
  return <Loaded query={query}>{(run) => <RunView key={run.id} run={run} reload={query.refetch} />}</Loaded>;
}

function RunView({ run, reload }: { run: Run; reload: () => unknown }) {
  const { timezone } = useNetwork();
  const address = useAddress();
  const { save } = useRunActions();
  const plan = useOtherPlan(run.result);
  const start = new URLSearchParams({ from: [run.id, plan].filter((part) => part !== undefined).join(".") });
  if (run.goal_set_id) start.set("goals", String(run.goal_set_id));
  const moves = !!(run.result?.advice?.plans[plan ?? -1] ?? run.result)?.changed.length;
  const actions = run.result && (
    <>
      <Button component={Link} to={address(`what-if?${start}`)} variant="default">
        Try changes to this
      </Button>
      {run.result.advice && <FireCoverButton of={{ run_id: run.id, plan }} />}
      {run.status === "done" && <ExportMenu onExport={(what) => save(run.id, what, plan)} />}
      {moves && run.status === "done" && (
        <OrderButton request={{ run_id: run.id, plan: plan ?? run.result.advice?.chosen }} anyway={run.timed_out} />
      )}
    </>
  );
  return (
    <Page
      title={`${recommends(run) || isUnfinished(run) ? "Recommendation" : "Run"} ${run.id}: ${run.goal_set_name}`}
      lead={`Asked for by ${run.created_by}, ${dateAndTime(run.created_at, timezone)}. Model version ${run.inputs.model_number}, scenarios: ${run.scenario_set_name}.`}
      actions={actions}
    >
      {isUnfinished(run) && <UnderWay run={run} reload={reload} />}
      {run.status === "failed" && <Problem title="No recommendation could be made" error={new Error(run.message)} />}
      {run.status === "cancelled" && <Notice>{run.message}.</Notice>}
      {(!run.result?.advice || run.timed_out) && !isUnfinished(run) && run.goal_set_id && (
        <RecommendButton
          goalSetId={run.goal_set_id}
          scenarioSetId={run.scenario_set_id}
          label="Start again"
          w="fit-content"
        />
      )}
      {run.result && <RunResultView run={run} result={run.result} />}
    </Page>
  );
}

function UnderWay({ run, reload }: { run: Run; reload: () => unknown }) {
  const { cancel } = useRunActions();
  const cancelling = useMutation({ mutationFn: () => cancel(run.id), onSuccess: reload, onError: showError });
  const button = useMay("operator") && (
    <Button variant="default" loading={cancelling.isPending} onClick={() => cancelling.mutate()}>
      Cancel
    </Button>
  );
  return (
    <Section title="Looking for the best settings" lead="You can leave this page: the result is kept." actions={button}>
      <ProgressBar fraction={run.progress} />
      <Text size="sm" role="status">
        {run.message}
      </Text>
    </Section>
  );
}
