import type { Data, Layout } from "plotly.js-basic-dist-min";
import { useMemo } from "react";

import { Plot } from "../../components/Plot";
import { wallClock } from "../../lib/time";
import { COLOURS } from "../../theme";
import { useNetwork, useUnits } from "../networks/context";
import type { Verification, VerifiedPoint } from "./queries";

const HOUR_MS = 3_600_000;

/** A point's hourly pressure around the change, beside what it would have had, and what was predicted. */
export function BeforeAfterChart({ verification, point }: { verification: Verification; point: VerifiedPoint }) {
  const unit = useUnits().pressure;
  const { timezone } = useNetwork();
  const { hours_from, work } = verification;

  const data = useMemo(() => {
    const x = point.hourly_measured_m.map((_, hour) =>
      wallClock(Date.parse(hours_from!) + (hour + 0.5) * HOUR_MS, timezone),
    );
    const line = (
      name: string,
      values: (number | null)[],
      color: string,
      dash: "dot" | "solid",
      width: number,
    ): Data => ({
      type: "scatter",
      mode: "lines",
      name,
      x,
      y: values.map((value) => unit.cell(value)),
      line: { color, dash, width },
      hovertemplate: `%{fullData.name}, %{x|%e %b %H:%M}: %{y} ${unit.name}<extra></extra>`,
    });
    return [
      line("Without the change", point.hourly_unchanged_m, COLOURS.today, "dot", 1.6),
      line("Predicted", point.hourly_predicted_m, COLOURS.proposed, "solid", 2.4),
      line("Measured", point.hourly_measured_m, COLOURS.ink, "solid", 1.4),
    ];
  }, [point, hours_from, timezone, unit]);

  const layout = useMemo((): Partial<Layout> => {
    const [x0, x1] = [work!.start, work!.end].map((at) => wallClock(Date.parse(at), timezone));
    const axis = { automargin: true, fixedrange: true, zeroline: false };
    return {
      margin: { l: 10, r: 10, t: 20, b: 10 },
      shapes: [
        {
          type: "rect",
          x0,
          x1,
          yref: "paper",
          y0: 0,
          y1: 1,
          layer: "below",
          fillcolor: COLOURS.goalBand,
          line: { color: COLOURS.today, width: 1 },
        },
      ],
      annotations: [{ text: "Valves set", x: x1, yref: "paper", y: 1, yanchor: "bottom", showarrow: false }],
      xaxis: { ...axis, type: "date", tickformat: "%e %b", tick0: "2000-01-01", dtick: 48 * HOUR_MS },
      yaxis: { ...axis, title: { text: unit.name, standoff: 6 } },
    };
  }, [work, timezone, unit]);

  return (
    <Plot label={`Pressure at ${point.name} before and after the change`} height={260} data={data} layout={layout} />
  );
}
