import { Group, Text } from "@mantine/core";
import { useMemo } from "react";

import type { Run, RunResult } from "../../api/types";
import { Notice, Problem } from "../../components/feedback";
import { Jumps, Section, Workspace } from "../../components/layout";
import { useUrlParam } from "../../lib/useUrlParam";
import { listed } from "../../lib/words";
import { NetworkMap } from "../../map/NetworkMap";
import { FirePrice } from "../hydrants/FirePrice";
import { useUnits } from "../networks/context";
import { Cautions, Customers, PointCharts, PointResults } from "../outcomes/Results";
import { SavingsEstimate } from "../reports/SavingsEstimate";
import { Checks, useCheckMarkers } from "../safety/Checks";
import { Spread } from "../safety/Spread";
import { VisitOrder } from "../safety/VisitOrder";
import { TankResults } from "../tanks/TankResults";
import { useTankName } from "../tanks/words";
import { PlanPicker } from "./PlanPicker";
import { isUnfinished, useRunPressures } from "./queries";
import { Influences, Reasons } from "./Reasons";
import { RecommendButton } from "./RecommendButton";
import { SettingsTable } from "./SettingsTable";
import { effectText, headline, judgedOutcome, movesText, passedOverText, tanksText } from "./summary";

/** The plan that the address names, where it is not the recommended one. */
export function useOtherPlan(result: RunResult | null | undefined): number | undefined {
  const [param] = useUrlParam("plan");
  const index = param === null ? NaN : Number(param);
  return result?.advice?.plans[index] && index !== result.advice.chosen ? index : undefined;
}

export function RunResultView({ run, result: stored }: { run: Run; result: RunResult }) {
  const unit = useUnits().pressure;
  const tankName = useTankName();
  const [, setPlanParam] = useUrlParam("plan");
  const { advice } = stored;
  const other = useOtherPlan(stored);
  const plan = advice?.plans[other ?? advice.chosen];
  const result = useMemo(() => {
    if (!plan) return stored;
    const [today, proposed] = [judgedOutcome(run, stored.advice!.plans[0]!), judgedOutcome(run, plan)];
    return { ...stored, today, proposed, changed: plan.changed };
  }, [run, stored, plan]);

  const pressures = useRunPressures(run.id, !!advice, other);
  const { model_number } = run.inputs;
  const grids = pressures.data;
  const [today, shown] = useMemo(
    () => [
      { model_number, outcome: result.today, pressure_m: grids?.today_m ?? [] },
      { model_number, outcome: result.proposed, pressure_m: grids?.proposed_m ?? [] },
    ],
    [model_number, result, grids],
  );
  const markers = useCheckMarkers(plan?.safety);
  const changes = result.changed.length > 0;
  const outcomes = { today: result.today, proposed: changes ? result.proposed : undefined };
  const todayDays = advice?.plans[0]!.safety.days;
  const tanks = todayDays && (
    <TankResults
      today={todayDays}
      proposed={(changes && plan?.safety.days) || undefined}
      goals={run.inputs.goals.tanks}
    />
  );
  const forTanks = run.inputs.goals.tanks.length > 0;
  const onLastDay = forTanks && !!plan?.safety.days?.points.length;
  const failed = plan?.safety.checks.filter((check) => check.newly_failed) ?? [];
  const passedOver = advice && other === undefined && passedOverText(advice);

  return (
    <>
      {run.changed_since.length > 0 && (
        <Notice warning title="Out of date">
          <Group justify="space-between" gap="xs">
            <span>Changed since this was worked out: the {listed(run.changed_since)}.</span>
            {run.goal_set_id && (
              <RecommendButton
                goalSetId={run.goal_set_id}
                scenarioSetId={run.scenario_set_id}
                label="Recommend again"
                size="xs"
                variant="default"
              />
            )}
          </Group>
        </Notice>
      )}
      {advice && (
        <PlanPicker
          run={run}
          advice={advice}
          shown={other ?? advice.chosen}
          onShow={(index) => setPlanParam(String(index))}
        />
      )}
      <Workspace
        map={
          <NetworkMap
            shown={shown}
            today={changes ? today : undefined}
            extraMarkers={markers}
            busy={pressures.isPending}
          />
        }
      >
        <Problem error={pressures.error} onRetry={pressures.refetch} />
        <Section title={advice ? headline(result) : `First answer: ${headline(result).toLowerCase()}`}>
          {!advice && (
            <Notice warning>
              {isUnfinished(run)
                ? "The safety checks are still running, and may change this plan."
                : "This plan has not been through the safety checks."}
            </Notice>
          )}
          {failed.length > 0 && (
            <Problem
              title="Not recommended"
              error={new Error(failed.map((check) => `${check.title}: ${check.summary}`).join("\n"))}
            />
          )}
          <Text size="sm">
            {[
              movesText(result, unit),
              plan && todayDays && tanksText(todayDays, plan, tankName),
              effectText(run, result, unit, other === undefined),
            ]
              .filter(Boolean)
              .join(" ")}
          </Text>
          {passedOver && <Notice>{passedOver}</Notice>}
          {result.timed_out && <Notice>The search reached its time limit. This is the best that it had found.</Notice>}
          {plan && (
            <Jumps
              to={[
                plan.reasons.length > 0 && "What holds it back",
                "Safety checks",
                changes && "Order of visits",
                !!tanks && "Tanks",
              ]}
            />
          )}
          <SettingsTable result={result} register={run.inputs.valves} />
        </Section>
        <Cautions outcome={result.proposed} />
        {forTanks && tanks}
        {result.today.points.length > 0 && <PointResults {...outcomes} lastDay={onLastDay} />}
        {changes && <SavingsEstimate today={result.today} proposed={result.proposed} safety={plan?.safety} />}
        <FirePrice run={run} />
        {plan && <Reasons plan={plan} />}
        {plan && <Checks report={plan.safety} isToday={!changes} />}
        {plan && <VisitOrder visits={plan.visits} outcome={plan.outcome} />}
        {!forTanks && tanks}
        <Customers {...outcomes} />
        <PointCharts {...outcomes} lastDay={onLastDay} />
        {plan && <Spread report={plan.safety} outcome={plan.outcome} />}
        {advice && <Influences influences={advice.influences} outcome={result.proposed} />}
        <Text size="xs" c="dimmed">
          First answer in {result.seconds.toFixed(1)} s
          {advice && `, all plans and checks in ${advice.seconds.toFixed(1)} s`}, by Steadyhead {run.code_version}.
          Every pressure here comes from EPANET. Plans are the best found; better ones may exist.
        </Text>
      </Workspace>
    </>
  );
}
