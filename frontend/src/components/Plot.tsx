import type { Data, Layout, PlotlyHTMLElement, PlotMouseEvent } from "plotly.js-basic-dist-min";
import { useEffect, useEffectEvent, useRef } from "react";

import { COLOURS, FONT } from "../theme";

// The largest library by far, so pages show without waiting for it.
const loadPlotly = async () => (await import("plotly.js-basic-dist-min")).default;

/** Plotly reads tags in its labels, and users' names must stay text. */
export function plain(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("%{", "%\u200b{");
}

type Props = {
  label: string;
  height: number;
  data: Data[];
  layout: Partial<Layout>;
  onPick: (point: PlotMouseEvent["points"][number]) => void;
};

export function Plot({ label, height, data, layout, onPick }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const pick = useEffectEvent((event: PlotMouseEvent) => event.points[0] && onPick(event.points[0]));

  useEffect(() => {
    let current = true;
    void loadPlotly().then(async (plotly) => {
      if (!current || !host.current) return;
      const common: Partial<Layout> = {
        height,
        font: { family: FONT, size: 12, color: COLOURS.ink },
        margin: { l: 10, r: 10, t: 28, b: 10 },
        legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", itemclick: false },
        hovermode: "closest",
        dragmode: false,
      };
      const config = { displayModeBar: false, responsive: true };
      const plot: PlotlyHTMLElement = await plotly.react(host.current, data, { ...common, ...layout }, config);
      plot.removeAllListeners?.("plotly_click");
      plot.on?.("plotly_click", (event) => pick(event));
    });
    return () => void (current = false);
  }, [data, layout, height]);

  useEffect(() => {
    const element = host.current!;
    return () => void loadPlotly().then((plotly) => !element.isConnected && plotly.purge(element));
  }, []);

  return <div ref={host} role="img" aria-label={label} style={{ height }} />;
}
