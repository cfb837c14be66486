import { expect, test } from "vitest";

import { FLOW_UNITS, PRESSURE_UNITS } from "./units";

const { psi, bar } = PRESSURE_UNITS;

test("a whole psi stays whole on its way through metres", () => {
  expect(psi.toSi(65)).toBeCloseTo(45.69955, 5);
  expect(psi.exact(psi.toSi(65))).toBe("65");
});

test("each unit shows as many decimals as a gauge can", () => {
  expect(psi.text(35)).toBe("49.8\u00a0psi");
  expect(bar.text(35)).toBe("3.43\u00a0bar");
  expect(FLOW_UNITS.gpm.text(0.1)).toBe("1,585\u00a0gpm");
});

test("a value that rounds to nothing has no sign", () => {
  expect(psi.signed(-0.01)).toBe("0.0");
  expect(psi.signed(0.70307)).toBe("+1.0");
});

test("a range that starts below zero cannot be misread", () => {
  expect(PRESSURE_UNITS.m.range(-2, 5)).toBe("−2.0 to 5.0");
  expect(PRESSURE_UNITS.m.range(null, null)).toBe("–");
});
