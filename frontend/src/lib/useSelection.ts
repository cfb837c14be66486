import { useMemo } from "react";

import { useUrlParam } from "./useUrlParam";

/** A node and a link may share an id. */
export type Element = { type: "node" | "link"; id: string };

export function elementKey(element: Element): string {
  return `${element.type}:${element.id}`;
}

function parseElement(key: string | null): Element | null {
  const match = /^(node|link):(.+)$/s.exec(key ?? "");
  return match ? { type: match[1] as Element["type"], id: match[2]! } : null;
}

/** The one selection that a page's map, tables and charts share. */
export function useSelection() {
  const [key, setKey] = useUrlParam("at");
  const selected = useMemo(() => parseElement(key), [key]);
  return { selected, select: (element: Element | null) => setKey(element && elementKey(element)) };
}

/** The one time cursor that they share: an index into the scenarios. */
export function useCursor(scenarioCount: number) {
  const [text, setText] = useUrlParam("t");
  const cursor = Math.max(0, Math.min(scenarioCount - 1, Math.trunc(Number(text)) || 0));
  return { cursor, setCursor: (index: number) => setText(String(index)) };
}
