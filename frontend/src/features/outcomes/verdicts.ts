import type { Outcome, PointOutcome } from "../../api/types";
import type { Unit } from "../../lib/units";
import { count } from "../../lib/words";

const LIMIT_TOLERANCE_M = 0.05;
/** A target is one exact figure, so it counts as met within what a gauge can show: about half a psi. */
const TARGET_TOLERANCE_M = 0.35;

export type Goals = Pick<PointOutcome, "at_least_m" | "at_most_m" | "target_min_m" | "target_avg_m" | "target_max_m">;
export type Judged = Goals & Pick<PointOutcome, "min_m" | "avg_m" | "max_m">;

export function hasGoal(goals: Goals): boolean {
  const { at_least_m, at_most_m, target_min_m, target_avg_m, target_max_m } = goals;
  return [at_least_m, at_most_m, target_min_m, target_avg_m, target_max_m].some((goal) => goal !== null);
}

/** How far the point is from the goal that it misses most: positive if too high, 0 if all are met. */
export function worstMiss(point: Judged): number {
  const off = (value: number | null, goal: number | null) => (value === null || goal === null ? 0 : value - goal);
  const limits = [Math.min(0, off(point.min_m, point.at_least_m)), Math.max(0, off(point.max_m, point.at_most_m))];
  const targets = [
    off(point.min_m, point.target_min_m),
    off(point.avg_m, point.target_avg_m),
    off(point.max_m, point.target_max_m),
  ];
  return [
    ...limits.filter((miss) => Math.abs(miss) > LIMIT_TOLERANCE_M),
    ...targets.filter((miss) => Math.abs(miss) > TARGET_TOLERANCE_M),
  ].reduce((worst, miss) => (Math.abs(miss) > Math.abs(worst) ? miss : worst), 0);
}

export function isMissed(point: Judged): boolean {
  return worstMiss(point) !== 0 || (hasGoal(point) && point.min_m === null);
}

/** The model's error could turn a limit that is met into one that is missed, or the other way round. */
export function isWithinError(point: Judged & Pick<PointOutcome, "band_m">): boolean {
  const { min_m, max_m, at_least_m, at_most_m, band_m } = point;
  if (min_m === null || max_m === null || band_m === null) return false;
  const room = Math.min(min_m - (at_least_m ?? -Infinity), (at_most_m ?? Infinity) - max_m);
  return Math.abs(room) < band_m;
}

export function verdictOf(point: Judged, unit: Unit): string {
  if (point.min_m === null) return "No water";
  if (!hasGoal(point)) return "No goal";
  const miss = worstMiss(point);
  return miss === 0 ? "Met" : `${unit.number(Math.abs(miss))} too ${miss > 0 ? "high" : "low"}`;
}

export function goalText(goals: Goals, unit: Unit): string {
  const { at_least_m: low, at_most_m: high } = goals;
  const limits =
    low !== null && high !== null
      ? `${unit.exact(low)}–${unit.exact(high)}`
      : (low !== null && `≥ ${unit.exact(low)}`) || (high !== null && `≤ ${unit.exact(high)}`);
  const targets = Object.entries({ min: goals.target_min_m, avg: goals.target_avg_m, max: goals.target_max_m })
    .filter(([, target]) => target !== null)
    .map(([name, target]) => `${name} ${unit.number(target)}`);
  return [limits, ...targets].filter(Boolean).join(", ");
}

export function tally({ points }: Outcome) {
  return { goals: points.filter(hasGoal).length, missed: points.filter(isMissed).length };
}

export function largestMiss({ points }: Outcome): number {
  return Math.max(0, ...points.map((point) => Math.abs(worstMiss(point))));
}

/** Such as "miss the goals at 3 of 8 points". */
export function tallyText(outcome: Outcome): string {
  const { goals, missed } = tally(outcome);
  if (missed > 0) return `miss the goals at ${missed} of ${count(goals, "point")}`;
  return goals === 1 ? "meet the goal" : `meet the goals at all ${goals} points`;
}

export function settingChanged(from_m: number, to_m: number): boolean {
  return Math.abs(from_m - to_m) > 1e-3;
}
