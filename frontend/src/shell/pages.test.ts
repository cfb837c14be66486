import { expect, test } from "vitest";

import { findPages } from "./pages";

const found = (search: string) => findPages(search).map(({ label }) => label);

test("a page is found by its name before others are by their subject", () => {
  expect(found("settings")).toEqual(["Settings", "Recommendations", "Valves"]);
  expect(found(" SCADA ")).toEqual(["Data feeds"]);
  expect(found("fire hydrant")).toEqual(["Hydrants"]);
});
