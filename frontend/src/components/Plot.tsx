import { Group, Text } from "@mantine/core";
import type {
  Data,
  Layout,
  PlotData,
  PlotlyHTMLElement,
  PlotMouseEvent,
  PlotRelayoutEvent,
} from "plotly.js-basic-dist-min";
import { useEffect, useEffectEvent, useRef } from "react";

import { withPlainLabels } from "../lib/plainLabels";
import { COLOURS, FONT } from "../theme";
import "./plot.css";

// Unless an element has this id, plotly adds styles for its maps, which the content security policy would refuse.
const MAP_STYLES = "9f215cf04c5486422605d13261cb87401f4e7763b6296af81e98efbc0130da53";
document.head.append(Object.assign(document.createElement("meta"), { id: MAP_STYLES }));

// The largest library by far, so pages show without waiting for it.
const loadPlotly = async () => (await import("plotly.js-basic-dist-min")).default;

/** A browser prints without waiting for a chart to be drawn again, so the drawing has to scale by itself. */
function letScale(plot: HTMLElement) {
  for (const svg of plot.querySelectorAll(".main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  }
}

type Props = {
  label: string;
  height: number;
  data: Data[];
  layout: Partial<Layout>;
  /** The user has dragged across this stretch of a time axis. */
  onZoom?: (from: string, to: string) => void;
  onPick?: (point: PlotMouseEvent["points"][number]) => void;
};

export function Plot({ label, height, data, layout, onPick, onZoom }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const pick = useEffectEvent((event: PlotMouseEvent) => event.points[0] && onPick?.(event.points[0]));
  const zoom = useEffectEvent(({ "xaxis.range[0]": from, "xaxis.range[1]": to }: PlotRelayoutEvent) => {
    if (from && to) onZoom?.(String(from), String(to));
  });

  useEffect(() => {
    let current = true;
    void loadPlotly().then(async (plotly) => {
      if (!current || !host.current) return;
      const common: Partial<Layout> = {
        height,
        font: { family: FONT, size: 12, color: COLOURS.ink },
        margin: { l: 10, r: 10, t: 6, b: 10 },
        showlegend: false,
        hovermode: "closest",
        dragmode: false,
      };
      const config = { displayModeBar: false, responsive: true, doubleClick: false as const, showTips: false };
      const figure = withPlainLabels({ data, layout: { ...common, ...layout } });
      const plot: PlotlyHTMLElement = await plotly.react(host.current, figure.data, figure.layout, config);
      plot.removeAllListeners?.("plotly_click");
      plot.removeAllListeners?.("plotly_relayout");
      plot.removeAllListeners?.("plotly_afterplot");
      letScale(plot);
      plot.on?.("plotly_afterplot", () => letScale(plot));
      plot.on?.("plotly_relayout", (event) => zoom(event));
      plot.on?.("plotly_click", (event) => pick(event));
    });
    return () => void (current = false);
  }, [data, layout, height]);

  useEffect(() => {
    const element = host.current!;
    return () => void loadPlotly().then((plotly) => !element.isConnected && plotly.purge(element));
  }, []);

  return (
    <div>
      <Key data={data} />
      <div ref={host} role="img" aria-label={label} style={{ height }} />
    </div>
  );
}

const DASHES: Record<string, string> = { dot: "2 3", longdash: "8 4" };

/** Plotly's own legend stacks up and eats the chart on a phone. */
function Key({ data }: { data: Data[] }) {
  const traces = (data as PlotData[]).filter((trace) => trace.name && trace.y?.length);
  return (
    <Group gap="md" justify="flex-end" style={{ rowGap: 0 }}>
      {[...new Map(traces.map((trace) => [trace.name, trace]))].map(([name, { type, line, marker }]) => (
        <Group key={name} gap={5} wrap="nowrap">
          <svg width={20} height={12} aria-hidden>
            {type === "bar" && <rect width={20} height={12} fill={String(marker.color)} />}
            {type !== "bar" && (
              <path
                d={line ? "M0 6h20" : "M10 0v12"}
                stroke={String((line ?? marker.line).color)}
                strokeWidth={line?.width ?? 2}
                strokeDasharray={DASHES[line?.dash ?? ""]}
              />
            )}
          </svg>
          <Text size="xs">{name}</Text>
        </Group>
      ))}
    </Group>
  );
}
