import type { MapLink, MapNode } from "../api/types";
import type { Element } from "../lib/useSelection";

const LINK_KINDS: Record<MapLink["kind"], string> = {
  pipe: "Pipe",
  "check-valve": "Check valve",
  pump: "Pump",
  PRV: "PRV",
  PSV: "Sustaining valve",
  PBV: "Breaker valve",
  FCV: "Flow control valve",
  TCV: "Throttle valve",
  GPV: "General valve",
  PCV: "Positional valve",
};

export function isValve(link: MapLink): boolean {
  return !["pipe", "check-valve", "pump"].includes(link.kind);
}

export function isSource(node: MapNode): boolean {
  return node.kind !== "junction" || node.is_inflow;
}

export function kindOf(item: MapNode | MapLink): string {
  if ("start" in item) return LINK_KINDS[item.kind];
  return item.kind === "tank" ? "Tank" : item.kind === "reservoir" ? "Source" : item.is_inflow ? "Inflow" : "Junction";
}

export type Searchable = { type: string; id: string; name: string; detail: string };
export type Findable = Element & Searchable;

export function findable(item: MapNode | MapLink, name = item.label): Findable {
  const detail = name && name !== item.id ? `${kindOf(item)} ${item.id}` : kindOf(item);
  return { type: "start" in item ? "link" : "node", id: item.id, name: name || item.id, detail };
}

const folded = (text: string) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** A search over names, ids and kinds. An exact id or name comes first; otherwise the order given is kept. */
export function searcher<Item extends Searchable>(items: Item[]): (query: string, limit: number) => Item[] {
  let texts: string[] | undefined;
  return (query, limit) => {
    const wanted = folded(query).trim();
    if (!wanted) return items.slice(0, limit);
    texts ??= items.map((item) => folded(`\n${item.id}\n${item.name}\n${item.detail}`));
    const words = wanted.split(/\s+/);
    const exact: Item[] = [];
    const partial: Item[] = [];
    texts.forEach((text, index) => {
      if (text.includes(`\n${wanted}\n`)) exact.push(items[index]!);
      else if (words.every((word) => text.includes(word))) partial.push(items[index]!);
    });
    return [...exact, ...partial].slice(0, limit);
  };
}
