import { expect, test } from "vitest";

import { when } from "./words";

const DAY = Array.from({ length: 24 }, (_, hour) => `${String(hour).padStart(2, "0")}:00`);
const at = (...hours: number[]) => DAY.map((_, hour) => hours.includes(hour));

test("hours in a row become a span", () => {
  expect(when(at(2, 3, 4, 13), DAY)).toBe("02:00–04:00, 13:00");
});

test("a span runs on through midnight", () => {
  expect(when(at(0, 1, 22, 23), DAY)).toBe("22:00–01:00");
});

test("none and all have their own words", () => {
  expect(when(at(), DAY)).toBe("never");
  expect(when([true, true], ["a", "b"])).toBe("always");
});

test("scenarios that are not times are listed by name", () => {
  expect(when([true, true, false], ["Peak", "Fire", "Night"])).toBe("Peak, Fire");
});
