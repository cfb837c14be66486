import type { Data, Layout } from "plotly.js-basic-dist-min";
import { useMemo } from "react";

import { Plot } from "../../components/Plot";
import { COLOURS } from "../../theme";
import { useUnits } from "../networks/context";
import type { ControllerDay } from "./queries";
import { CONTROLLERS, gainIn } from "./words";

/** The ends and the middle of a logarithmic axis, whose own ticks would run into each other. */
function ticks(values: number[]): number[] {
  const shown = values.filter((value) => value > 0);
  const [least, most] = [Math.min(...shown), Math.max(...shown)];
  return [least, Math.sqrt(least * most), most];
}

export function GainChart({ day }: { day: ControllerDay }) {
  const unit = useUnits().pressure;
  const { name } = CONTROLLERS[day.controller];
  const { data, layout } = useMemo(() => {
    const { gains, mean_errors_m, lowest_gain, highest_gain } = day.tuning!;
    const shown = (gain: number) => gainIn(unit, day.controller, gain);
    const errors = mean_errors_m.map((error_m) => unit.fromSi(error_m, 5));
    const data: Data[] = [
      {
        type: "scatter",
        mode: "lines+markers",
        x: gains.map(shown),
        y: errors,
        line: { color: COLOURS.proposed, width: 1.5 },
        marker: { size: gains.map((gain) => (gain === day.gain ? 12 : 5)) },
        hovertemplate: `Gain %{x}: %{y:.3~g} ${unit.name}<extra></extra>`,
      },
    ];
    const axis = { type: "log", automargin: true, fixedrange: true, tickformat: ".3~r" } as const;
    const band = { x0: shown(lowest_gain), x1: shown(highest_gain), y0: 0, y1: 1, fillcolor: COLOURS.goalBand };
    const layout: Partial<Layout> = {
      shapes: [{ ...band, type: "rect", yref: "paper", line: { width: 0 }, layer: "below" }],
      xaxis: {
        ...axis,
        tickvals: ticks(gains.map(shown)),
        title: { text: `${name} gain`, standoff: 6 },
        showgrid: false,
      },
      yaxis: { ...axis, tickvals: ticks(errors), title: { text: `Mean error (${unit.name})`, standoff: 6 } },
    };
    return { data, layout };
  }, [day, name, unit]);
  return <Plot label={`${name}: the mean error for each gain`} height={220} data={data} layout={layout} />;
}
