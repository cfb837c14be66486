import { expect, test } from "vitest";

import type { Layout } from "../api/types";
import { PRESSURE_UNITS } from "../lib/units";
import { searcher } from "./elements";
import { Geometry } from "./geometry";
import { placeLabels } from "./labels";
import { colourOf, NO_WATER, pressureScale } from "./scales";

const BENT_PIPE = {
  nodes: [
    { id: "1", x: 0, y: 0 },
    { id: "2", x: 100, y: 100 },
  ],
  links: [{ id: "1", start: 0, end: 1, vertices: [[100, 0]] }],
} as Layout;

test("a click finds a pipe along its bends, not along the straight line", () => {
  const geometry = new Geometry(BENT_PIPE);
  expect(geometry.nearestLink([97, 50], 5)).toEqual({ type: "link", id: "1" });
  expect(geometry.nearestLink([50, 50], 5)).toBeNull();
});

test("a node and a link with one id have their own places", () => {
  const geometry = new Geometry(BENT_PIPE);
  expect(geometry.position({ type: "node", id: "1" })).toEqual([0, 0]);
  expect(geometry.position({ type: "link", id: "1" })).toEqual([100, 0]);
});

test("search puts an exact id first, and ignores case and accents", () => {
  const item = (id: string, name = id) => ({ type: "node" as const, id, name, detail: "Junction" });
  const search = searcher([item("J12"), item("J1"), item("J7", "Rue de l'Église")]);
  expect(search("j1", 5).map(({ id }) => id)).toEqual(["J1", "J12"]);
  expect(search("eglise rue", 5).map(({ id }) => id)).toEqual(["J7"]);
});

test("the colours change at 20 psi, and a node without water has its own", () => {
  const scale = pressureScale(PRESSURE_UNITS.psi);
  expect(colourOf(14.0, scale)).toBe(scale.colours[0]);
  expect(colourOf(14.1, scale)).toBe(scale.colours[1]);
  expect(colourOf(500, scale)).toBe(scale.colours.at(-1));
  expect(colourOf(null, scale)).toBe(NO_WATER);
});

test("a label moves below its symbol when another symbol is above", () => {
  const [offset] = placeLabels(
    [
      { at: [100, 100], width: 40 },
      { at: [100, 80], width: 0 },
    ],
    [200, 200],
  );
  expect(offset![1]).toBeGreaterThan(0);
});
