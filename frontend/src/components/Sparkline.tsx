import { COLOURS } from "../theme";

const [WIDTH, HEIGHT] = [72, 24];

/** A small trend. A gap stays a gap, and the band between the limits is grey. */
export function Sparkline({
  values,
  low,
  high,
}: {
  values: (number | null)[];
  low?: number | null;
  high?: number | null;
}) {
  const known = [...values, low, high].filter((value) => value != null);
  if (values.every((value) => value === null)) return null;
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const y = (value: number) => HEIGHT - 2 - ((value - least) / (most - least || 1)) * (HEIGHT - 4);
  const path = values.map((value, index) =>
    value === null
      ? ""
      : `${values[index - 1] == null ? "M" : "L"}${(index * WIDTH) / values.length + 1} ${y(value)}h0`,
  );
  const [top, bottom] = [high == null ? 0 : y(high), low == null ? HEIGHT : y(low)];
  return (
    <svg width={WIDTH} height={HEIGHT} aria-hidden style={{ display: "block" }}>
      {(low ?? high) != null && <rect y={top} width={WIDTH} height={bottom - top} fill={COLOURS.goalBand} />}
      <path d={path.join("")} fill="none" stroke={COLOURS.ink} strokeWidth={1.4} strokeLinecap="round" />
    </svg>
  );
}
