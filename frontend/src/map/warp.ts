import type { Schemas } from "../api/client";
import type { Position } from "./geometry";

export type Warp = Schemas["MapWarp"];
type Polynomial = Warp["to_model"];

/** The server fits these to the real projection, so the browser needs to know none. */
function apply({ centre, reach, terms }: Polynomial, [x, y]: Position): Position {
  const [u, v] = [(x - centre[0]!) / reach[0]!, (y - centre[1]!) / reach[1]!];
  const size = Math.sqrt(terms.length);
  const sum: Position = [0, 0];
  for (let i = 0, uPower = 1; i < size; i++, uPower *= u) {
    for (let j = 0, power = uPower; j < size; j++, power *= v) {
      sum[0] += terms[i * size + j]![0]! * power;
      sum[1] += terms[i * size + j]![1]! * power;
    }
  }
  return sum;
}

export function toLonLat(warp: Warp, at: Position): Position {
  return apply(warp.to_lon_lat, at);
}

export function toModel(warp: Warp, [lon, lat]: Position): Position {
  return apply(warp.to_model, [besideCentre(warp, lon), lat]);
}

/** Further out, the polynomials mean nothing. */
export function reaches(warp: Warp, [lon, lat]: Position): boolean {
  const { centre, reach } = warp.to_model;
  return Math.abs(besideCentre(warp, lon) - centre[0]!) <= reach[0]! && Math.abs(lat - centre[1]!) <= reach[1]!;
}

function besideCentre(warp: Warp, lon: number): number {
  return lon - 360 * Math.round((lon - warp.to_model.centre[0]!) / 360);
}

/** As maps and phones write a place: latitude first. */
export function spellPlace([lon, lat]: Position): string {
  return `${lat.toFixed(5)}, ${(lon - 360 * Math.round(lon / 360)).toFixed(5)}`;
}

const ANGLE = String.raw`([-+]?\d+(?:\.\d+)?)(?:\s*°(?:\s*(\d+(?:\.\d+)?)\s*['′])?(?:\s*(\d+(?:\.\d+)?)\s*["″])?)?\s*([NSEW])?`;
const PLACE = new RegExp(String.raw`^\(?${ANGLE}[\s,;]+${ANGLE}\)?$`, "i");

/** Longitude and latitude from "51.45, -2.59", "51,45; -2,59" or 51°27'N 2°35'W. */
export function parsePlace(typed: string): Position | null {
  const text = typed.trim().replaceAll("−", "-");
  const decimalCommas = !text.includes(".") && text.match(/\d,\d/g)?.length === 2;
  const found = PLACE.exec(decimalCommas ? text.replace(/(\d),(\d)/g, "$1.$2") : text);
  if (!found) return null;
  const [first, second] = [found.slice(1, 5), found.slice(5, 9)].map(([degrees, minutes, seconds, side = ""]) => {
    const size = Math.abs(Number(degrees)) + Number(minutes ?? 0) / 60 + Number(seconds ?? 0) / 3600;
    return { value: /[-SW]/i.test(degrees + side) ? -size : size, side };
  });
  const [lon, lat] = /[EW]/i.test(first!.side) ? [first!.value, second!.value] : [second!.value, first!.value];
  return Math.abs(lon) <= 180 && Math.abs(lat) <= 90 ? [lon, lat] : null;
}
