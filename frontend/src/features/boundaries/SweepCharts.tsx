import { SimpleGrid } from "@mantine/core";
import type { Data, Layout } from "plotly.js-basic-dist-min";
import { useMemo } from "react";

import { Plot } from "../../components/Plot";
import { PERCENT } from "../../lib/units";
import { COLOURS, theme } from "../../theme";
import { useUnits } from "../networks/context";
import type { SweepResult, SweptOpening } from "./queries";

type Props = { result: SweepResult; chosen: SweptOpening; onChoose: (opening: number) => void };
type Value<Row> = (row: Row) => number | null;

const BLUES = theme.colors!.water!;

export function openingName(opening: number): string {
  return opening ? `${PERCENT.text(opening)} open` : "Shut";
}

function axis(text: string) {
  return { automargin: true, fixedrange: true, zeroline: false, title: { text, standoff: 6 } };
}

function byHour(
  { clocks, openings, open_shares }: SweepResult,
  chosen: SweptOpening,
  value: Value<SweptOpening["steps"][number]>,
  title: string,
) {
  const line = (row: SweptOpening) => {
    if (!row.opening) return { color: COLOURS.today, width: 2.5, dash: "dot" as const };
    if (row === chosen) return { color: COLOURS.proposed, width: 2.5 };
    return { color: BLUES[2 + Math.round(2 * row.opening)], width: 1 };
  };
  const isNamed = (row: SweptOpening) => !row.opening || row === chosen;
  const data = openings
    .toSorted((a, b) => Number(isNamed(a)) - Number(isNamed(b)))
    .map((row): Data => ({
      type: "scatter",
      mode: "lines",
      name: isNamed(row) ? openingName(row.opening) : "Other openings",
      x: clocks.map((_, index) => index),
      y: row.steps.map(value),
      text: clocks,
      line: line(row),
      hovertemplate: `${openingName(row.opening)}, %{text}: %{y}<extra></extra>`,
    }));
  const tickvals = [0, 1, 2, 3].map((quarter) => (quarter * clocks.length) / 4);
  const shade = { type: "rect", yref: "paper", y0: 0, y1: 1, layer: "below", line: { width: 0 } } as const;
  const layout: Partial<Layout> = {
    xaxis: {
      ...axis("Time of day"),
      range: [0, clocks.length - 1],
      tickvals,
      ticktext: tickvals.map((index) => clocks[index]!),
    },
    yaxis: axis(title),
    shapes: open_shares.flatMap((share, index) =>
      share ? [] : [{ ...shade, x0: index - 0.5, x1: index + 0.5, fillcolor: COLOURS.goalBand }],
    ),
  };
  return { label: `${title}, by time of day and opening`, data, layout };
}

function byOpening({ openings }: SweepResult, chosen: SweptOpening, value: Value<SweptOpening>, title: string) {
  const data: Data[] = [
    {
      type: "scatter",
      mode: "lines+markers",
      name: "Mean of the open hours",
      x: openings.map((row) => PERCENT.fromSi(row.opening)),
      y: openings.map(value),
      line: { color: COLOURS.proposed, width: 2 },
      marker: {
        size: openings.map((row) => (row === chosen ? 13 : 8)),
        symbol: openings.map((row) => (row.faults.length ? "x" : "circle")),
        color: openings.map((row) => (row.faults.length ? COLOURS.warned : COLOURS.proposed)),
        opacity: 1,
      },
      hovertemplate: "%{x} % open: %{y}<extra></extra>",
    },
  ];
  // The axis spans at least 1 % of the value, so that rounding does not look like a trend.
  const first = value(openings[0]!);
  const include = (first ? [0.995 * first, 1.005 * first] : []) as unknown as number; // Plotly's types omit lists
  const yaxis = { ...axis(title), autorangeoptions: { include } };
  return { label: `${title}, by opening`, data, layout: { xaxis: axis("Opening by day (%)"), yaxis } };
}

export function SweepCharts({ result, chosen, onChoose }: Props) {
  const { pressure } = useUnits();
  const rows = useMemo(() => {
    const [zone, index] = [`Mean pressure (${pressure.name})`, "Resilience index"];
    const rounded = (value: number | null) => value && Number(value.toFixed(3));
    return [
      [
        byHour(result, chosen, (step) => pressure.cell(step.pressure_m), zone),
        byOpening(result, chosen, (row) => pressure.cell(row.open_hours_pressure_m), zone),
      ],
      [
        byHour(result, chosen, (step) => rounded(step.resilience), index),
        byOpening(result, chosen, (row) => rounded(row.resilience), index),
      ],
    ] as const;
  }, [result, chosen, pressure]);
  return rows.map(([hourly, overall]) => (
    <SimpleGrid key={hourly.label} cols={{ base: 1, sm: 2 }} style={{ alignItems: "end" }}>
      <Plot height={270} {...hourly} />
      <Plot height={270} {...overall} onPick={(point) => onChoose(result.openings[point.pointIndex]!.opening)} />
    </SimpleGrid>
  ));
}
