import type { Run, RunResult } from "../../api/types";
import type { Unit } from "../../lib/units";
import { count, listed } from "../../lib/words";
import { tally, tallyText, worstMiss } from "../outcomes/verdicts";

const MOVES_NAMED = 4;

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

export function effectText(run: Run, { today, proposed, changed }: RunResult, unit: Unit): string {
  const [before, after] = [tally(today), tally(proposed)];
  const largest = (outcome: typeof today) =>
    unit.text(Math.max(0, ...outcome.points.map((p) => Math.abs(worstMiss(p)))));
  const lowest = run.inputs.goals.lowest_pressure;
  if (changed.length === 0) {
    if (after.missed) return `Today's settings ${tallyText(today)}, but no allowed change was found that does better.`;
    return lowest
      ? "No allowed change was found that lowers the pressure and keeps the limits."
      : `Today's settings already ${tallyText(today)}.`;
  }
  const sentences = [];
  if (lowest) {
    const verb = proposed.mean_pressure_m! < today.mean_pressure_m! ? "falls" : "rises";
    sentences.push(
      `Average pressure ${verb} from ${unit.number(today.mean_pressure_m)} to ${unit.text(proposed.mean_pressure_m)}.`,
    );
  }
  if (after.missed) {
    sentences.push(
      `The best settings found still ${tallyText(proposed)}, by up to ${largest(proposed)}.`,
      before.missed ? `Today's miss them at ${before.missed}, by up to ${largest(today)}.` : "",
    );
  } else if (after.goals) {
    const now = before.missed ? ` Today's miss them at ${before.missed}, by up to ${largest(today)}.` : "";
    sentences.push(`The new settings ${tallyText(proposed)}.${now}`);
  }
  return sentences.filter(Boolean).join(" ");
}
