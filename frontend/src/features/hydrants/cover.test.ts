import { expect, test } from "vitest";

import { FLOW_UNITS } from "../../lib/units";
import { acceptedFlow, aloneFlow, byHarm, ORDERS, unwaived } from "./cover";
import type { HydrantFlow, Waiver } from "./queries";

const hydrant = (id: string, plan_m3s: number, more = {}) =>
  ({
    id,
    node: id,
    required_m3s: 0.03,
    today_m3s: 0.04,
    plan_m3s,
    waiver_m3s: plan_m3s,
    newly_failed: false,
    ...more,
  }) as HydrantFlow;

test("a hydrant that the plan fails comes before a weaker one that fails anyway", () => {
  const rows = [hydrant("ample", 0.05), hydrant("weak", 0.01), hydrant("lost", 0.029, { newly_failed: true })];

  expect(rows.toSorted(ORDERS.worst).map(({ id }) => id)).toEqual(["lost", "weak", "ample"]);
});

test("a small loss of needed flow counts for more than a large loss of surplus", () => {
  const rows = [hydrant("trunk", 0.5, { today_m3s: 0.7 }), hydrant("tight", 0.031), hydrant("short", 0.029)];

  expect(rows.toSorted(byHarm).map(({ id }) => id)).toEqual(["short", "tight", "trunk"]);
});

test("a waiver counts only down to the flow that it accepts", () => {
  const rows = [hydrant("A", 0.02, { newly_failed: true }), hydrant("B", 0.02, { newly_failed: true })];
  const waiver = (name: string, accepted_m3s: number) =>
    ({ hydrant: name, node: name, accepted_m3s, in_force: true }) as Waiver;

  expect(unwaived(rows, [waiver("A", 0.02), waiver("B", 0.025)]).map(({ id }) => id)).toEqual(["B"]);
});

test("the flow of the hydrant alone is given only where it is known and differs", () => {
  const flows = [0.05, 0.0101].map((alone_plan_m3s) => aloneFlow(hydrant("A", 0.01, { alone_plan_m3s }), "plan"));

  expect(flows).toEqual([0.05, undefined]);
});

test("the accepted flow is rounded down", () => {
  expect(acceptedFlow(hydrant("A", 0.02789), FLOW_UNITS["L/s"])).toBeCloseTo(0.0278, 9);
});
