import type { Layout, MapLink, MapNode } from "../api/types";
import type { Element } from "../lib/useSelection";

export type Position = [number, number];

/** A model's layout, made ready for drawing and for finding things. */
export class Geometry {
  readonly nodes: MapNode[];
  readonly links: MapLink[];
  readonly paths: Position[][];
  readonly nodeIndex: Map<string, number>;
  readonly linkIndex: Map<string, number>;

  constructor({ nodes, links }: Layout) {
    this.nodes = nodes;
    this.links = links;
    const at = (index: number): Position => [nodes[index]!.x, nodes[index]!.y];
    this.paths = links.map((link) => [at(link.start), ...(link.vertices as Position[]), at(link.end)]);
    this.nodeIndex = new Map(nodes.map((node, index) => [node.id, index]));
    this.linkIndex = new Map(links.map((link, index) => [link.id, index]));
  }

  node(id: string): MapNode | undefined {
    return this.nodes[this.nodeIndex.get(id) ?? -1];
  }

  link(id: string): MapLink | undefined {
    return this.links[this.linkIndex.get(id) ?? -1];
  }

  position({ type, id }: Element): Position | undefined {
    if (type === "node") {
      const node = this.node(id);
      return node && [node.x, node.y];
    }
    const path = this.paths[this.linkIndex.get(id) ?? -1];
    if (!path) return undefined;
    const middle = (path.length - 1) / 2;
    const [a, b] = [path[Math.floor(middle)]!, path[Math.ceil(middle)]!];
    return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  }

  nearestNode([x, y]: Position, within: number): Element | null {
    const index = nearest(this.nodes, within, (node) => Math.hypot(node.x - x, node.y - y));
    return index < 0 ? null : { type: "node", id: this.nodes[index]!.id };
  }

  nearestLink(position: Position, within: number): Element | null {
    const index = nearest(this.paths, within, (path) => distanceToPath(position, path));
    return index < 0 ? null : { type: "link", id: this.links[index]!.id };
  }
}

export function nearest<T>(items: T[], within: number, distance: (item: T) => number): number {
  let best = -1;
  items.forEach((item, index) => {
    const away = distance(item);
    if (away < within) [best, within] = [index, away];
  });
  return best;
}

export function distanceToPath([x, y]: Position, path: Position[]): number {
  let least = Infinity;
  for (let index = 1; index < path.length; index++) {
    const [ax, ay] = path[index - 1]!;
    const [dx, dy] = [path[index]![0] - ax, path[index]![1] - ay];
    const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, Math.hypot(x - ax - along * dx, y - ay - along * dy));
  }
  return least;
}
