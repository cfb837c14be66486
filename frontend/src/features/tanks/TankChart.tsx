import type { Data, Layout } from "plotly.js-basic-dist-min";
import { useMemo } from "react";

import type { TankDays, TankGoal } from "../../api/types";
import { Plot } from "../../components/Plot";
import { PERCENT } from "../../lib/units";
import { COLOURS } from "../../theme";

type Props = { name: string; now: TankDays; predicted?: TankDays; goal?: TankGoal };

export function TankChart({ name, now, predicted, goal }: Props) {
  const figure = useMemo(() => {
    const end = Math.max(now.full.length, predicted?.full.length ?? 0) - 1;
    const level = (label: string, share: number | null | undefined, color: string): Data[] =>
      share == null
        ? []
        : [
            {
              type: "scatter",
              mode: "lines",
              name: label,
              x: [0, end],
              y: [share * 100, share * 100],
              line: { color, dash: "longdash", width: 1 },
              hoverinfo: "skip",
            },
          ];
    const course = (label: string, tank: TankDays, color: string, dash: "dot" | "solid"): Data => ({
      type: "scatter",
      mode: "lines",
      name: label,
      y: tank.full.map((share) => PERCENT.cell(share)),
      line: { color, dash, width: 2 },
      hovertemplate: `%{fullData.name}, hour %{x}: %{y} % full<extra></extra>`,
    });
    const data = [
      ...level("Reserve", now.reserve_full, COLOURS.missed),
      ...level("Goal", goal?.at_least, COLOURS.goal),
      ...level("Goal", goal?.at_most, COLOURS.goal),
      course("Today's settings", now, COLOURS.today, "dot"),
      ...(predicted ? [course("Predicted", predicted, COLOURS.proposed, "solid")] : []),
    ];
    const axis = { automargin: true, fixedrange: true, zeroline: false };
    const layout: Partial<Layout> = {
      xaxis: {
        ...axis,
        title: { text: "Hours from the start", standoff: 6 },
        dtick: 24 * Math.ceil(end / 192),
        range: [0, end],
      },
      yaxis: { ...axis, title: { text: "% full", standoff: 6 }, range: [0, 103], dtick: 25 },
    };
    return { data, layout };
  }, [now, predicted, goal]);
  return <Plot label={`The level of ${name} over the days`} height={230} {...figure} />;
}
