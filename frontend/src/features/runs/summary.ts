import type { Advice, Days, Outcome, Plan, Run, RunResult } from "../../api/types";
import { PERCENT, type Unit } from "../../lib/units";
import { count, listed } from "../../lib/words";
import { largestMiss, tally, tallyText } from "../outcomes/verdicts";
import { levelText } from "../tanks/words";

const MOVES_NAMED = 4;
const TANKS_NAMED = 3;

export function headline({ changed }: RunResult): string {
  return changed.length ? `Change ${count(changed.length, "valve")}` : "Change nothing";
}

/** Such as "Raise Verano by 4 psi and lower Madrone by 2 psi." */
export function movesText({ today, proposed, changed }: RunResult, unit: Unit): string {
  if (changed.length === 0 || changed.length > MOVES_NAMED) return "";
  const moves = proposed.valves.flatMap((valve, index) => {
    const change_m = valve.setting_m - today.valves[index]!.setting_m;
    const move = `${change_m > 0 ? "raise" : "lower"} ${valve.name} by ${unit.exact(Math.abs(change_m))} ${unit.name}`;
    return changed.includes(valve.link) ? [move] : [];
  });
  return `${listed(moves).replace(/^./, (letter) => letter.toUpperCase())}.`;
}

/** What the plan does for each tank that has a goal, or that reaches its reserve today. */
export function tanksText(today: Days, plan: Plan, nameOf: (id: string) => string): string {
  const sentences = (plan.safety.days?.tanks ?? []).flatMap((tank) => {
    const hours = today.tanks.find(({ id }) => id === tank.id)?.hours_to_reserve ?? null;
    const saved = plan.changed.length > 0 && hours !== null && tank.hours_to_reserve === null;
    if (tank.goal_met === null && !saved) return [];
    const goal = tank.goal_met === null ? "" : `, which ${tank.goal_met ? "meets" : "misses"} its goal`;
    const course = `stays ${levelText(tank)} full and turns over ${PERCENT.text(tank.turnover)} a day${goal}`;
    const rescue = saved ? ` With today's settings it reaches its reserve in ${Math.round(hours)} h.` : "";
    return [`${nameOf(tank.id)} ${plan.changed.length ? "then " : ""}${course}.${rescue}`];
  });
  return sentences.slice(0, TANKS_NAMED).join(" ");
}

export function effectText(run: Run, { today, proposed, changed }: RunResult, unit: Unit, recommended = true): string {
  const [before, after] = [tally(today), tally(proposed)];
  const largest = (outcome: typeof today) => unit.text(largestMiss(outcome));
  const lowest = run.inputs.goals.lowest_pressure;
  if (changed.length === 0) {
    const standing = after.goals ? `Today's settings ${tallyText(today)}.` : "";
    const wantsMore = after.missed || lowest || run.inputs.goals.tanks.length > 0;
    return recommended && wantsMore
      ? `${standing} No safe and allowed change was found that does better.`.trim()
      : standing;
  }
  const verb = proposed.mean_pressure_m! < today.mean_pressure_m! ? "falls" : "rises";
  const sentences = [
    lowest &&
      `Average pressure ${verb} from ${unit.number(today.mean_pressure_m)} to ${unit.text(proposed.mean_pressure_m)}.`,
    after.goals && `The new settings ${tallyText(proposed)}${after.missed ? `, by up to ${largest(proposed)}` : ""}.`,
    before.missed && `Today's miss them at ${before.missed}, by up to ${largest(today)}.`,
    after.missed && after.goals && !before.missed && "Today's meet them.",
  ];
  return sentences.filter(Boolean).join(" ");
}

/** Says so when a plan was passed over because it fails a check. */
export function passedOverText({ plans }: Advice): string {
  const failing = plans.filter((plan) => plan.safety.checks.some((check) => check.newly_failed));
  const titles = new Set(
    failing.flatMap((plan) =>
      plan.safety.checks.filter((check) => check.newly_failed).map(({ title }) => title.toLowerCase()),
    ),
  );
  if (failing.length === 0) return "";
  return `${failing.length === 1 ? "One other plan was" : `${failing.length} other plans were`} passed over for failing a safety check: ${listed([...titles])}.`;
}

/** A plan for the tanks moves them, so its points are judged on the last simulated day, as the search judged them. */
export function judgedOutcome(run: Run, { outcome, safety }: Plan): Outcome {
  if (run.inputs.goals.tanks.length === 0 || !safety.days?.points.length) return outcome;
  const lastDay = new Map(safety.days.points.map((point) => [point.node, point]));
  return { ...outcome, points: outcome.points.map((point) => ({ ...point, ...lastDay.get(point.node) })) };
}
