import { expect, test } from "vitest";

import { findableStreets, placeStreets } from "./streets";
import { parsePlace, type Warp } from "./warp";

test.each([
  ["51.5, -2.25", [-2.25, 51.5]],
  ["(51.5 −2.25)", [-2.25, 51.5]],
  ["51,5; -2,25", [-2.25, 51.5]],
  [`51°30'00.0"N 2°15'00.0"W`, [-2.25, 51.5]],
  ["2.25 W, 51.5 N", [-2.25, 51.5]],
  ["-121.9, 37.3", null],
  ["Bristol", null],
])("a place typed as %s", (typed, place) => expect(parsePlace(typed)).toEqual(place));

test("streets are cut where the warp ends, and each name is listed once", () => {
  // x = 1000 u and y = 2000 v, within a degree of 10° E, 50° N.
  const terms = [[0, 0], [0, 2000], [1000, 0], [0, 0]]; // prettier-ignore
  const polynomial = { centre: [10, 50], reach: [1, 1], terms };
  const warp: Warp = { to_model: polynomial, to_lon_lat: polynomial };
  const stored = [
    { name: "Mill Lane", path: [10, 50, 10.5, 50.25, 30, 50] },
    { name: "Mill Lane", path: [10, 50, 9, 50] },
    { name: "Far Road", path: [30, 50, 31, 50] },
  ];

  const [street, ...others] = findableStreets(placeStreets(stored, warp));

  expect(others).toEqual([]);
  expect(street!.paths.flat(2)).toEqual([0, 0, 500, 500, 0, 0, -1000, 0]);
});
