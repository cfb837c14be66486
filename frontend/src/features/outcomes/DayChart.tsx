import type { Data, Layout, Shape } from "plotly.js-basic-dist-min";
import { useMemo } from "react";

import type { PointOutcome } from "../../api/types";
import { Plot } from "../../components/Plot";
import { useCursor } from "../../lib/useSelection";
import { COLOURS } from "../../theme";
import { useUnits } from "../networks/context";

const MOST_TICKS = 6;

/** One point's pressure in each scenario, with the map's time cursor. */
export function DayChart({
  scenarios,
  now,
  predicted,
}: {
  scenarios: string[];
  now: PointOutcome;
  predicted?: PointOutcome;
}) {
  const unit = useUnits().pressure;
  const { cursor, setCursor } = useCursor(scenarios.length);

  const data = useMemo(() => {
    const line = (values: (number | null)[], name: string, color: string, dash: "dot" | "solid"): Data => ({
      type: "scatter",
      mode: "lines+markers",
      name,
      y: values.map((value) => unit.cell(value)),
      text: scenarios,
      line: { color, dash, width: 2 },
      marker: { size: 4 },
      hovertemplate: `%{fullData.name}, %{text}: %{y} ${unit.name}<extra></extra>`,
    });
    const goals = [now.at_least_m, now.at_most_m, now.target_min_m, now.target_avg_m, now.target_max_m];
    const { pressure_m, offset_m, band_m } = predicted ?? now;
    const moved = (by_m: number) => pressure_m.map((value) => (value === null ? null : value + by_m));
    const band = (width_m: number) =>
      ({
        type: "bar",
        name: "Error band",
        base: moved(-width_m).map((value) => unit.cell(value)),
        y: pressure_m.map((value) => (value === null ? null : unit.fromSi(2 * width_m))),
        width: 1,
        marker: { color: `${predicted ? COLOURS.proposed : COLOURS.today}26` },
        hoverinfo: "skip",
      }) as Data;
    return [
      ...(band_m ? [band(band_m)] : []),
      ...(offset_m ? [line(moved(-offset_m), "Raw", `${COLOURS.today}66`, "dot")] : []),
      ...goals
        .filter((goal) => goal !== null)
        .map((goal): Data => ({
          type: "scatter",
          mode: "lines",
          name: "Goal",
          x: [-0.5, scenarios.length - 0.5],
          y: [unit.fromSi(goal), unit.fromSi(goal)],
          line: { color: COLOURS.goal, dash: "longdash", width: 1 },
          hoverinfo: "skip",
        })),
      line(now.pressure_m, "Now", COLOURS.today, "dot"),
      ...(predicted ? [line(predicted.pressure_m, "Predicted", COLOURS.proposed, "solid")] : []),
    ];
  }, [scenarios, now, predicted, unit]);

  const layout = useMemo((): Partial<Layout> => {
    const every = Math.ceil(scenarios.length / MOST_TICKS);
    const ticks = [...scenarios.keys()].filter((index) => index % every === 0);
    const marker: Partial<Shape> = {
      type: "line",
      x0: cursor,
      x1: cursor,
      yref: "paper",
      y0: 0,
      y1: 1,
      layer: "below",
    };
    const axis = { automargin: true, fixedrange: true, zeroline: false };
    return {
      shapes: [{ ...marker, line: { color: COLOURS.selected, width: 4 } }],
      xaxis: { ...axis, tickvals: ticks, ticktext: ticks.map((index) => scenarios[index]!), showgrid: false },
      yaxis: { ...axis, title: { text: unit.name, standoff: 6 } },
    };
  }, [scenarios, cursor, unit]);

  return (
    <Plot
      label={`Pressure at ${now.name} in each scenario`}
      height={220}
      data={data}
      layout={layout}
      onPick={({ pointIndex }) => setCursor(pointIndex)}
    />
  );
}
