import type { Position } from "./geometry";

type Box = [left: number, top: number, right: number, bottom: number];

const SYMBOL_PX = 9;
const LINE_PX = 14;

function overlap(a: Box, b: Box): boolean {
  return a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
}

/**
 * Where each label goes, as an offset in pixels from its symbol, or null if there is no room. Earlier labels choose
 * first. A label covers no symbol and no other label, and stays in the frame. A width of 0 means no label.
 */
export function placeLabels(items: { at: Position; width: number }[], [frameWidth, frameHeight]: Position) {
  const taken = items.map(({ at: [x, y] }): Box => [x - SYMBOL_PX, y - SYMBOL_PX, x + SYMBOL_PX, y + SYMBOL_PX]);
  return items.map(({ at: [x, y], width }): Position | null => {
    if (!width) return null;
    const [half, up] = [width / 2, SYMBOL_PX + LINE_PX / 2 + 1];
    const [beside, skewed] = [half + SYMBOL_PX + 2, half - SYMBOL_PX];
    const offsets = [0, skewed, -skewed].flatMap((dx): Position[] => [
      [dx, -up],
      [dx, up],
    ]);
    for (const [dx, dy] of [...offsets, [beside, 0], [-beside, 0]] as Position[]) {
      const box: Box = [x + dx - half, y + dy - LINE_PX / 2, x + dx + half, y + dy + LINE_PX / 2];
      const inFrame = box[0] >= 0 && box[1] >= 0 && box[2] <= frameWidth && box[3] <= frameHeight;
      if (inFrame && !taken.some((other) => overlap(box, other))) {
        taken.push(box);
        return [dx, dy];
      }
    }
    return null;
  });
}
