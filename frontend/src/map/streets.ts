import type { Schemas } from "../api/client";
import type { Searchable } from "./elements";
import { distanceToPath, nearest, type Position } from "./geometry";
import { reaches, toModel, type Warp } from "./warp";

/** A line, or a single named point, in the model's coordinates. */
export type Street = { name: string; path: Position[] };
type FoundStreet = Searchable & { type: "street"; paths: Position[][] };

/** `warp` is null for a file that is in the model's coordinates already. */
export function placeStreets(stored: Schemas["StreetPath"][], warp: Warp | null): Street[] {
  return stored.flatMap(({ name, path: flat }) => {
    const runs: Position[][] = [[]];
    for (let index = 0; index < flat.length; index += 2) {
      const point: Position = [flat[index]!, flat[index + 1]!];
      if (!warp || reaches(warp, point)) runs.at(-1)!.push(warp ? toModel(warp, point) : point);
      else if (runs.at(-1)!.length) runs.push([]);
    }
    return runs.filter((path) => path.length >= Math.min(2, flat.length / 2)).map((path) => ({ name, path }));
  });
}

/** A GIS cuts a street at each corner, and the search lists it once. */
export function findableStreets(streets: Street[]): FoundStreet[] {
  const byName = new Map<string, FoundStreet>();
  for (const { name, path } of streets) {
    const detail = path.length > 1 ? "Street" : "Place";
    if (byName.has(name)) byName.get(name)!.paths.push(path);
    else if (name) byName.set(name, { type: "street", id: name, name, detail, paths: [path] });
  }
  return [...byName.values()];
}

export function nearestStreet(streets: Street[], at: Position, within: number): Street | undefined {
  const distance = ({ name, path }: Street) =>
    name ? distanceToPath(at, path.length > 1 ? path : [path[0]!, path[0]!]) : Infinity;
  return streets[nearest(streets, within, distance)];
}
