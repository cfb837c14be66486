import { Button, Group, Progress, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useMemo } from "react";
import { Link, useParams } from "react-router";

import type { Run, RunResult } from "../../api/types";
import { ExportMenu } from "../../components/ExportMenu";
import { Loaded, Notice, Problem } from "../../components/feedback";
import { Page, Section, Workspace } from "../../components/layout";
import { showError } from "../../components/toasts";
import { dateAndTime, listed } from "../../lib/words";
import { NetworkMap } from "../../map/NetworkMap";
import { useMay } from "../accounts/queries";
import { useAddress, useNetwork, useUnits } from "../networks/context";
import { Cautions, Customers, PointCharts, PointResults } from "../outcomes/Results";
import { isUnfinished, useRun, useRunActions, useRunPressures } from "./queries";
import { RecommendButton } from "./RecommendButton";
import { SettingsTable } from "./SettingsTable";
import { effectText, headline, movesText } from "./summary";

export function RunPage() {
  const query = useRun(Number(useParams().runId));
  return <Loaded query={query}>{(run) => <RunView key={run.id} run={run} reload={query.refetch} />}</Loaded>;
}

function RunView({ run, reload }: { run: Run; reload: () => unknown }) {
  const { timezone } = useNetwork();
  const address = useAddress();
  const { save } = useRunActions();
  const actions = run.result && (
    <>
      <Button
        component={Link}
        to={address(`what-if?from=${run.id}${run.goal_set_id ? `&goals=${run.goal_set_id}` : ""}`)}
        variant="default"
      >
        Try changes to this
      </Button>
      <ExportMenu onExport={(what) => save(run.id, what)} />
    </>
  );
  return (
    <Page
      title={`Recommendation ${run.id}: ${run.goal_set_name}`}
      lead={`Asked for by ${run.created_by}, ${dateAndTime(run.created_at, timezone)}. Model version ${run.inputs.model_number}, scenarios: ${run.scenario_set_name}.`}
      actions={actions}
    >
      {isUnfinished(run) && <UnderWay run={run} reload={reload} />}
      {run.status === "failed" && <Problem title="No recommendation could be made" error={new Error(run.message)} />}
      {run.status === "cancelled" && <Notice>{run.message}.</Notice>}
      {!run.result && !isUnfinished(run) && run.goal_set_id && (
        <RecommendButton goalSetId={run.goal_set_id} label="Start again" w="fit-content" />
      )}
      {run.result && <Result run={run} result={run.result} />}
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
      <Progress value={Math.max(3, run.progress * 100)} animated transitionDuration={300} aria-label="Progress" />
      <Text size="sm" role="status">
        {run.message}
      </Text>
    </Section>
  );
}

function Result({ run, result }: { run: Run; result: RunResult }) {
  const unit = useUnits().pressure;
  const pressures = useRunPressures(run.id);
  const { model_number } = run.inputs;
  const grids = pressures.data;
  const [today, shown] = useMemo(
    () => [
      { model_number, outcome: result.today, pressure_m: grids?.today_m ?? [] },
      { model_number, outcome: result.proposed, pressure_m: grids?.proposed_m ?? [] },
    ],
    [model_number, result, grids],
  );
  const changes = result.changed.length > 0;
  const outcomes = { today: result.today, proposed: changes ? result.proposed : undefined };
  return (
    <Workspace map={<NetworkMap shown={shown} today={changes ? today : undefined} busy={pressures.isPending} />}>
      {run.changed_since.length > 0 && (
        <Notice warning title="Out of date">
          <Group justify="space-between" gap="xs">
            <span>Changed since this was worked out: the {listed(run.changed_since)}.</span>
            {run.goal_set_id && (
              <RecommendButton goalSetId={run.goal_set_id} label="Recommend again" size="xs" variant="default" />
            )}
          </Group>
        </Notice>
      )}
      <Problem error={pressures.error} onRetry={pressures.refetch} />
      <Section title={headline(result)}>
        <Text size="sm">
          {movesText(result, unit)} {effectText(run, result, unit)}
        </Text>
        {result.timed_out && <Notice>The search reached its time limit. This is the best that it had found.</Notice>}
        <SettingsTable result={result} register={run.inputs.valves} />
      </Section>
      <Cautions outcome={result.proposed} />
      <PointResults {...outcomes} />
      <Customers {...outcomes} />
      <PointCharts {...outcomes} />
      <Text size="xs" c="dimmed">
        Found in {result.seconds.toFixed(1)} s by Steadyhead {run.code_version}. Every pressure here comes from EPANET.
      </Text>
    </Workspace>
  );
}
