import type { Data, Layout, Shape } from "plotly.js-basic-dist-min";
import { useMemo } from "react";

import { Plot } from "../../components/Plot";
import { PERCENT } from "../../lib/units";
import { COLOURS } from "../../theme";
import { useUnits } from "../networks/context";
import type { ControllerDay, TrialRequest, TrialResult } from "./queries";
import { CONTROLLERS } from "./words";

type Props = { result: TrialResult; request: TrialRequest; shown: ControllerDay; beside?: ControllerDay | "today" };

const at = (clock_s: number) => new Date(clock_s * 1000).toISOString().slice(0, 19);

export function DayCharts({ result, request, shown, beside }: Props) {
  const unit = useUnits().pressure;
  const charts = useMemo(() => {
    const { step_s } = request.setup;
    const starts = result.clock_s.map(at);
    const ends = result.clock_s.map((clock_s) => at(clock_s + step_s));
    const line = (name: string, x: string[], y: number[], style: object, suffix: string): Data => ({
      type: "scatter",
      mode: "lines",
      name,
      x,
      y,
      line: style,
      hovertemplate: `%{fullData.name}, %{x|%H:%M}: %{y} ${suffix}<extra></extra>`,
    });
    const grey = { color: COLOURS.today, dash: "dot", width: 1.5 };
    const days = [
      ...(typeof beside === "object" && beside !== shown ? [[beside, grey] as const] : []),
      [shown, { color: COLOURS.proposed, width: 1.5 }] as const,
    ];
    const target = unit.fromSi(request.target_m);
    const today = result.today.before_next_m.map((value) => unit.fromSi(value));
    const pressure = [
      line(
        "Target",
        [starts[0]!, ends.at(-1)!],
        [target, target],
        { color: COLOURS.goal, dash: "longdash", width: 1 },
        unit.name,
      ),
      ...(beside === "today" ? [line("Today", ends, today, grey, unit.name)] : []),
      // Each move has two points: just after it, and just before the next.
      ...days.map(([day, style]) =>
        line(
          CONTROLLERS[day.controller].name,
          starts.flatMap((start, step) => [start, ends[step]!]),
          day.after_m.flatMap((after_m, step) => [unit.fromSi(after_m), unit.fromSi(day.before_next_m[step]!)]),
          style,
          unit.name,
        ),
      ),
    ];
    const opening = days.map(([day, style]) => {
      const shares = day.opening.map((share) => PERCENT.fromSi(share, 1));
      return line(CONTROLLERS[day.controller].name, starts, shares, { ...style, shape: "hv" }, "%");
    });

    const lost = result.signal_lost;
    const shapes = starts.flatMap((x0, step): Partial<Shape>[] => {
      if (!lost[step] || lost[step - 1]) return [];
      const x1 = starts[lost.indexOf(false, step)] ?? ends.at(-1)!;
      const label = { text: "No signal", textposition: "top center" as const };
      const look = { fillcolor: COLOURS.goalBand, line: { width: 0 }, layer: "below" as const, label };
      return [{ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, ...look }];
    });
    const axis = { fixedrange: true, zeroline: false };
    const layout = (text: string): Partial<Layout> => ({
      shapes,
      margin: { l: 56, r: 10, t: 6, b: 24 },
      xaxis: { ...axis, type: "date", tickformat: "%H:%M", range: [starts[0], ends.at(-1)], showgrid: false },
      yaxis: { ...axis, title: { text, standoff: 6 } },
    });
    return { pressure, opening, above: layout(`Pressure (${unit.name})`), below: layout("Opening (%)") };
  }, [result, request, shown, beside, unit]);

  return (
    <>
      <Plot
        label={`Pressure at ${result.node_name} through the day`}
        height={280}
        data={charts.pressure}
        layout={charts.above}
      />
      <Plot
        label={`Opening of ${result.valve_name} through the day`}
        height={190}
        data={charts.opening}
        layout={charts.below}
      />
    </>
  );
}
