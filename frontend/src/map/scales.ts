import type { Unit } from "../lib/units";

/** Classes of values, lowest first. `breaks` are in metres; there is one colour more than there are breaks. */
export type Scale = { title: string; breaks: number[]; colours: string[]; labels: string[] };

export const NO_WATER = "#c9ced4";

// Ordinary pressures are quiet blues, so that the warm and the violet ends stand out.
const PRESSURE_COLOURS = [
  "#b3201a",
  "#e8820c",
  "#a9cbd6",
  "#7fb0c7",
  "#568fb5",
  "#386b99",
  "#23456f",
  "#8a55c9",
  "#4f1787",
];
const PRESSURE_BREAKS: Record<string, number[]> = {
  psi: [20, 35, 50, 65, 80, 90, 100, 120],
  m: [10, 20, 30, 40, 50, 60, 70, 85],
  ft: [45, 80, 115, 150, 185, 210, 230, 280],
  kPa: [100, 200, 300, 400, 500, 600, 700, 850],
  bar: [1, 2, 3, 4, 5, 6, 7, 8.5],
};

const CHANGE_COLOURS = ["#0b4a8a", "#2b83c6", "#86c1e8", "#b4bcc4", "#f5bd70", "#e8820c", "#a84a06"];
const CHANGE_STEPS: Record<string, number[]> = {
  psi: [0.5, 3, 6],
  m: [0.3, 2, 4],
  ft: [1, 6, 12],
  kPa: [3, 20, 40],
  bar: [0.03, 0.2, 0.4],
};

export function pressureScale(unit: Unit): Scale {
  const breaks = PRESSURE_BREAKS[unit.name]!;
  return {
    title: `Pressure, ${unit.name}`,
    breaks: breaks.map((value) => unit.toSi(value)),
    colours: PRESSURE_COLOURS,
    labels: breaks.map(String),
  };
}

export function changeScale(unit: Unit): Scale {
  const steps = CHANGE_STEPS[unit.name]!;
  const breaks = [...steps.map((step) => -step).reverse(), ...steps];
  return {
    title: `Change, ${unit.name}`,
    breaks: breaks.map((value) => unit.toSi(value)),
    colours: CHANGE_COLOURS,
    labels: breaks.map((value) => (value < 0 ? `−${-value}` : `+${value}`)),
  };
}

export function colourOf(value: number | null | undefined, scale: Scale): string {
  if (value == null) return NO_WATER;
  const above = scale.breaks.findIndex((limit) => value < limit);
  return scale.colours.at(above)!;
}
