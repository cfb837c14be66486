import { Unit } from "../../lib/units";
import type { HighCustomer, Station } from "./queries";

/** Counts, and costs in the currency of the cost table. */
export const WHOLE = new Unit("", 1, 0);

export const WHY_HIGH: Record<HighCustomer["reason"], { short: string; long: string }> = {
  "on-a-main": {
    short: "On a main",
    long: "Served straight from a main, which keeps its pressure to feed the districts. A PRV on the service pipe would help.",
  },
  outside: {
    short: "Outside the districts",
    long: "On a branch that no district takes in, so no inlet lowers its pressure. A local PRV would help.",
  },
  "low-lying": {
    short: "Low-lying",
    long: "Far below the highest customers behind the same PRV, who need its setting. Splitting the district may help.",
  },
  "head-loss": {
    short: "Friction by day",
    long: "The PRV is set to overcome the friction of peak demand, which is too much at night. A timed setting would help.",
  },
};

export function roleOf({ role, district }: Station): string {
  if (role === "inlet") return `Inlet of ${district}`;
  return district ? `Local PRV in ${district}` : "Local PRV";
}
