import { expect, test } from "vitest";

import { PRESSURE_UNITS } from "../../lib/units";
import { goalText, isMissed, isWithinError, type Judged, verdictOf } from "./verdicts";

const { m } = PRESSURE_UNITS;
const point = (goals: Partial<Judged>): Judged => ({
  ...{ at_least_m: null, at_most_m: null, target_min_m: null, target_avg_m: null, target_max_m: null },
  ...{ min_m: 30, avg_m: 35, max_m: 40 },
  ...goals,
});

test("a limit is only missed on its own side", () => {
  expect(verdictOf(point({ at_least_m: 20, at_most_m: 50 }), m)).toBe("Met");
  expect(verdictOf(point({ at_least_m: 32 }), m)).toBe("2.0 too low");
});

test("the largest miss is the one that is named", () => {
  expect(verdictOf(point({ at_least_m: 31, at_most_m: 37 }), m)).toBe("3.0 too high");
});

test("a target is missed on either side, but not by less than a gauge shows", () => {
  expect(verdictOf(point({ target_avg_m: 34 }), m)).toBe("1.0 too high");
  expect(verdictOf(point({ target_avg_m: 35.2 }), m)).toBe("Met");
});

test("a point with no water misses its goal", () => {
  expect(isMissed(point({ at_most_m: 50, min_m: null, avg_m: null, max_m: null }))).toBe(true);
});

test("a limit is a close call if the error band reaches across it, from either side", () => {
  const closeCall = (goals: Partial<Judged>) => isWithinError({ ...point(goals), band_m: 1 });
  expect([28.5, 29.5, 30.5, 31.5].map((at_least_m) => closeCall({ at_least_m }))).toEqual([false, true, true, false]);
  expect(closeCall({ at_least_m: 29.5, at_most_m: 35 })).toBe(false);
  expect(closeCall({})).toBe(false);
});

test("a limit of zero is still a limit", () => {
  expect(goalText(point({ at_least_m: 0, target_avg_m: 35 }), m)).toBe("≥ 0, avg 35.0");
});
