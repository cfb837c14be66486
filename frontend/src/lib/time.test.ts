import { expect, test } from "vitest";

import { fromWallClock, wallClock } from "./time";

const ZONE = "America/Los_Angeles";

test("the wall clock follows the change to summer time", () => {
  expect(wallClock(Date.parse("2026-03-08T09:59:00Z"), ZONE)).toBe("2026-03-08 01:59:00");
  expect(wallClock(Date.parse("2026-03-08T10:00:00Z"), ZONE)).toBe("2026-03-08 03:00:00");
});

test.each([
  ["2026-03-08", "2026-03-08T08:00:00Z"],
  ["2026-03-08 03:30", "2026-03-08T10:30:00Z"],
  ["2026-07-01 12:00:00.5", "2026-07-01T19:00:00.500Z"],
])("%s on the wall is %s", (wall, utc) => expect(fromWallClock(wall, ZONE)).toBe(Date.parse(utc)));
