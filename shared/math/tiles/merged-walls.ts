import { rectangle, type Shape } from "../shapes.ts";
import type { TileGrid } from "./grid.ts";

/** Covers the solid cells, frame included, with few rectangles: each grows to the right, and then down. */
export function wallsOf({ solid, stride, size, origin }: TileGrid): readonly Shape[] {
  const left = solid.slice();
  const walls: Shape[] = [];
  for (let cell = left.indexOf(1); cell >= 0; cell = left.indexOf(1, cell)) {
    const [column, row] = [cell % stride, Math.floor(cell / stride)];
    let [width, height] = [1, 0];
    while (column + width < stride && left[cell + width] === 1) width++;
    for (
      let at = cell;
      at < left.length && !left.subarray(at, at + width).includes(0);
      at += stride, height++
    )
      left.fill(0, at, at + width);
    const center = {
      x: origin.x + (column - 1 + width / 2) * size,
      y: origin.y + (row - 1 + height / 2) * size,
    };
    walls.push(rectangle(center, width * size, height * size));
  }
  return Object.freeze(walls);
}
