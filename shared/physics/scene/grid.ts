import type { Vec3 } from "../../math/index.ts";
import { type Bounds, boundsMeet } from "../model/space.ts";

const SMALLEST_CELL = 0.5;
const LEVEL_FACTOR = 4;

export interface Gridded {
  readonly bounds: Bounds;
  /** Where the grid has it. -1 is nowhere. */
  level: number;
  cell: number;
}

interface Level<T> {
  readonly width: number;
  readonly squares: Map<number, T[]>;
}

/** Cells that are 32,768 apart share a key, which costs only a few more tests. */
const keyOf = (column: number, row: number): number => ((column & 0x7fff) << 15) | (row & 0x7fff);

/**
 * Finds boxes by place. Each is in the one cell that holds its center, at the level whose cells are as wide as it is,
 * so a move costs the same for a pebble and for a level's mesh. In 3D a cell is a column that stands on the ground.
 */
export class Grid<T extends Gridded> {
  readonly #levels: Level<T>[] = [];
  readonly #across: (v: Vec3) => number;

  constructor(flat: boolean) {
    this.#across = flat ? (v) => v.y : (v) => v.z;
  }

  /** Adds an item, or follows a change of its bounds. */
  place(item: T): void {
    const { center, half } = item.bounds;
    const extent = 2 * Math.max(half.x, this.#across(half));
    let [level, width] = [0, SMALLEST_CELL];
    for (; ; level++, width *= LEVEL_FACTOR) {
      this.#levels[level] ??= { width, squares: new Map() };
      if (width >= extent) break;
    }
    const cell = keyOf(Math.floor(center.x / width), Math.floor(this.#across(center) / width));
    if (item.level === level && item.cell === cell) return;
    this.remove(item);
    const { squares } = this.#levels[level];
    if (squares.get(cell)?.push(item) === undefined) squares.set(cell, [item]);
    item.level = level;
    item.cell = cell;
  }

  remove(item: T): void {
    if (item.level < 0) return;
    const { squares } = this.#levels[item.level];
    const items = squares.get(item.cell) as T[];
    items[items.indexOf(item)] = items[items.length - 1];
    items.pop();
    if (items.length === 0) squares.delete(item.cell);
    item.level = -1;
  }

  /** Adds the items that meet `bounds` to `found`. Their order depends on the grid's history, so no result may depend on it. */
  near(bounds: Bounds, found: T[]): T[] {
    const { center, half } = bounds;
    const [middle, reach] = [this.#across(center), this.#across(half)];
    for (const { width, squares } of this.#levels) {
      if (squares.size === 0) continue;
      const left = Math.floor((center.x - half.x) / width - 0.501);
      const right = Math.floor((center.x + half.x) / width + 0.501);
      const low = Math.floor((middle - reach) / width - 0.501);
      const high = Math.floor((middle + reach) / width + 0.501);
      if ((right - left + 1) * (high - low + 1) >= Math.min(squares.size, 0x8000)) {
        for (const items of squares.values()) gather(items, bounds, found);
        continue;
      }
      for (let column = left; column <= right; column++)
        for (let row = low; row <= high; row++) gather(squares.get(keyOf(column, row)), bounds, found);
    }
    return found;
  }
}

function gather<T extends Gridded>(items: readonly T[] | undefined, bounds: Bounds, into: T[]): void {
  if (items)
    for (let i = 0; i < items.length; i++) if (boundsMeet(items[i].bounds, bounds)) into.push(items[i]);
}
