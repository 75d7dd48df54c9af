import { demand, finite2, positive } from "../checks.ts";
import type { Shape } from "../shapes.ts";
import type { Vec2 } from "../vec2.ts";
import { type FlowField, Flows } from "./flow-field.ts";
import { TileGrid } from "./grid.ts";
import { wallsOf } from "./merged-walls.ts";

const MAX_TILES = 2048 * 2048;

/** The position and scale of a tile map in the world. */
export interface TilePlacement {
  /** The side of one tile, in world units. The default is 1. */
  readonly size?: number;
  /** The corner of column 0 and row 0. The default is (0, 0). Columns go along +x, and rows along +y. */
  readonly origin?: Vec2;
}

/** A grid of solid and open tiles that never changes. Everything outside it is solid. */
export interface TileMap extends Required<TilePlacement> {
  /** The number of columns. */
  readonly width: number;
  /** The number of rows. */
  readonly height: number;
  /**
   * The solid tiles and a border around the map, as shapes for `geometry.slide`, `sweep`, `lineOfSight` and
   * magic's `walls`.
   */
  readonly walls: readonly Shape[];
  isSolid(column: number, row: number): boolean;
  tileAt(point: Vec2): { column: number; row: number };
  centerOf(column: number, row: number): Vec2;
  /**
   * Returns the paths from every tile to the nearest goal. You can call it in every tick: it searches again
   * only when a goal moves to another tile.
   */
  flowTo(goals: readonly Vec2[]): FlowField;
}

/** Makes a tile map. `solid` is called once for each tile. */
export function map(
  width: number,
  height: number,
  solid: (column: number, row: number) => boolean,
  { size = 1, origin = { x: 0, y: 0 } }: TilePlacement = {},
): TileMap {
  demand(Number.isInteger(width) && width > 0, "A tile map's width", "a whole number above 0", width);
  demand(Number.isInteger(height) && height > 0, "A tile map's height", "a whole number above 0", height);
  demand(width * height <= MAX_TILES, "A tile map's number of tiles", `at most ${MAX_TILES}`, width * height);
  const grid = new TileGrid(
    width,
    height,
    positive("A tile's size", size),
    finite2("A tile map's origin", origin),
  );
  for (let row = 0; row < height; row++)
    for (let column = 0; column < width; column++)
      grid.solid[grid.cell(column, row)] = solid(column, row) ? 1 : 0;
  const flows = new Flows(grid);
  const { x, y } = grid.origin;
  return {
    width,
    height,
    size,
    origin: grid.origin,
    walls: wallsOf(grid),
    isSolid: (column, row) => grid.solid[grid.cell(column, row)] === 1,
    tileAt: (point) => ({ column: Math.floor((point.x - x) / size), row: Math.floor((point.y - y) / size) }),
    centerOf: (column, row) => ({ x: x + (column + 0.5) * size, y: y + (row + 0.5) * size }),
    flowTo: (goals) => flows.toward(goals),
  };
}

/** Makes a tile map from one string for each row. `#` is a solid tile. */
export function fromText(rows: readonly string[], placement?: TilePlacement): TileMap {
  const letters = rows.map((row) => [...row]);
  const width = letters[0]?.length ?? 0;
  letters.forEach(({ length }, row) =>
    demand(length === width, `The length of row ${row}`, `${width}, as row 0's is`, length),
  );
  return map(width, rows.length, (column, row) => letters[row][column] === "#", placement);
}
