/** In both units, since the trade takes 100 mm and 4 in for one size. */
export function mainsText(smallest_m: number): string {
  const inches = Math.round((2 * smallest_m) / 0.0254) / 2;
  return `every junction on a main of ${Math.round(smallest_m * 1000)} mm (${inches} in) or more`;
}
