import type { Unit } from "../../lib/units";
import { count } from "../../lib/words";
import type { HydrantFlow, Waiver } from "./queries";

const LITTLE_TO_SPARE = 1.1;
const NOTICEABLY_MORE = 1.05;

/** Worst first. Each is also a symbol of the map. */
export const STANDINGS = ["coverLost", "waived", "coverShort", "coverTight", "covered"] as const;
export type Standing = (typeof STANDINGS)[number];

export function standingOf(flow_m3s: number, required_m3s: number): Standing {
  if (flow_m3s < required_m3s) return "coverShort";
  return flow_m3s < LITTLE_TO_SPARE * required_m3s ? "coverTight" : "covered";
}

export function planStanding({ newly_failed, waived, plan_m3s, required_m3s }: HydrantFlow): Standing {
  if (newly_failed) return "coverLost";
  return waived && plan_m3s < required_m3s ? "waived" : standingOf(plan_m3s, required_m3s);
}

/** What the hydrant could give by its own pressure, where a customer elsewhere holds it to noticeably less. */
export function aloneFlow(hydrant: HydrantFlow, when: "today" | "plan"): number | undefined {
  const alone_m3s = hydrant[`alone_${when}_m3s`];
  return alone_m3s > NOTICEABLY_MORE * hydrant[`${when}_m3s`] ? alone_m3s : undefined;
}

export const lossOf = (hydrant: HydrantFlow) => hydrant.today_m3s - hydrant.plan_m3s;
const shareOf = (hydrant: HydrantFlow) => hydrant.plan_m3s / hydrant.required_m3s;
const rankOf = (hydrant: HydrantFlow) => STANDINGS.indexOf(planStanding(hydrant));
const byName = new Intl.Collator("en", { numeric: true }).compare;

export const ORDERS = {
  worst: (a: HydrantFlow, b: HydrantFlow) => rankOf(a) - rankOf(b) || shareOf(a) - shareOf(b),
  loss: (a: HydrantFlow, b: HydrantFlow) => lossOf(b) - lossOf(a),
  flow: (a: HydrantFlow, b: HydrantFlow) => a.plan_m3s - b.plan_m3s,
  name: (a: HydrantFlow, b: HydrantFlow) => byName(a.id, b.id),
};

/** By what each loses of the flow that it needs, since a large surplus can fall by much and harm nobody. */
export function byHarm(a: HydrantFlow, b: HydrantFlow): number {
  const harm = (h: HydrantFlow) => Math.max(0, Math.min(h.today_m3s, h.required_m3s) - h.plan_m3s);
  return harm(b) - harm(a) || shareOf(a) - shareOf(b);
}

/** Those that the plan newly fails, and for which no manager has yet accepted as little as it leaves them. */
export function unwaived(hydrants: HydrantFlow[], waivers: Waiver[]): HydrantFlow[] {
  const inForce = new Map(waivers.filter((waiver) => waiver.in_force).map((waiver) => [waiver.hydrant, waiver]));
  return hydrants.filter(({ id, node, newly_failed, waiver_m3s }) => {
    const waiver = inForce.get(id);
    return newly_failed && !(waiver?.node === node && waiver.accepted_m3s <= waiver_m3s);
  });
}

/** A figure that the manager can read as it is stored, and that the plan is sure to give. */
export function acceptedFlow({ waiver_m3s }: HydrantFlow, unit: Unit): number {
  const step = unit.toSi(unit.name === "gpm" ? 1 : 0.1);
  return Math.min(waiver_m3s, Math.floor(waiver_m3s / step) * step);
}

export function coverText(hydrants: HydrantFlow[], isToday: boolean): string {
  const short = (flow: "today_m3s" | "plan_m3s") => hydrants.filter((h) => h[flow] < h.required_m3s).length;
  const today = `Of ${count(hydrants.length, "hydrant")}, ${short("today_m3s").toLocaleString("en-US")} cannot give the required flow today`;
  if (isToday) return `${today}.`;
  const lost = hydrants.filter((hydrant) => hydrant.newly_failed).length;
  const verdict = lost
    ? `It leaves ${count(lost, "hydrant")} less than is allowed.`
    : "It leaves none less than is allowed.";
  return `${today}, and ${short("plan_m3s").toLocaleString("en-US")} with this plan. ${verdict}`;
}
