import { useEffect, useEffectEvent, useRef, useState } from "react";

import type { Geometry } from "./geometry";
import { type Click, NetworkCanvas } from "./NetworkCanvas";

/** Draws a network in the element that gets `host`. The canvas is undefined until it shows this very geometry. */
export function useCanvas(geometry: Geometry, onClick: (click: Click) => void) {
  const host = useRef<HTMLDivElement>(null);
  const [drawn, setDrawn] = useState<{ canvas: NetworkCanvas; geometry: Geometry }>();
  const click = useEffectEvent(onClick);
  useEffect(() => {
    const canvas = new NetworkCanvas(host.current!, geometry, (event) => click(event));
    setDrawn({ canvas, geometry });
    return () => canvas.dispose();
  }, [geometry]);
  return { host, canvas: drawn?.geometry === geometry ? drawn.canvas : undefined };
}
