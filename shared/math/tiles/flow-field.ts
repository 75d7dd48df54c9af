import { distance, normalizeOrZero, sub, type Vec2 } from "../vec2.ts";
import type { TileGrid } from "./grid.ts";

/** The lengths of a straight step and a diagonal one. Whole numbers make ties exact. */
const STRAIGHT = 5;
const DIAGONAL = 7;
const UNREACHED = 0x7fffffff;
/** A map keeps recent searches of up to this many cells in all, at 5 bytes each, and at most this many of them. */
const KEPT = { cells: 2_000_000, searches: 256 };

const STILL: Vec2 = /* @__PURE__ */ Object.freeze({ x: 0, y: 0 });
/** Straight steps come first. */
const ACROSS = [1, 0, -1, 0, 1, -1, -1, 1];
const DOWN = [0, 1, 0, -1, 1, 1, -1, -1];
/** For each step of the search, the way back. */
const WAYS: readonly Vec2[] = /* @__PURE__ */ ACROSS.map((x, step) => {
  const scale = step < 4 ? 1 : Math.SQRT1_2;
  return Object.freeze({ x: 0 - x * scale, y: 0 - DOWN[step] * scale });
});

/** Pathfinding from every tile to the nearest of some goals. Get one from a tile map's `flowTo`. */
export interface FlowField {
  /**
   * Returns the unit vector to walk along from this point. It is zero at a goal, inside a wall, and where no
   * goal can be reached.
   */
  direction(from: Vec2): Vec2;
  /**
   * Returns roughly how far it is to a goal, measured from tile to tile. It is `Infinity` where no goal can
   * be reached.
   */
  distance(from: Vec2): number;
}

/** By cell: the length of the shortest path, and the step by which the search came there. */
interface Search {
  readonly lengths: Int32Array;
  readonly steps: Uint8Array;
}

/** Dijkstra's search, with a ring of lists for its queue. A diagonal step never cuts the corner of a wall. */
function search({ solid, stride }: TileGrid, goals: readonly number[]): Search {
  const lengths = new Int32Array(solid.length).fill(UNREACHED);
  const steps = new Uint8Array(solid.length);
  const ring = Array.from({ length: DIAGONAL + 1 }, (_, i): number[] => (i === 0 ? [...goals] : []));
  for (const goal of goals) lengths[goal] = 0;
  for (let length = 0, waiting = goals.length; waiting > 0; length++) {
    const cells = ring[length % ring.length];
    for (const cell of cells) {
      for (let step = 0; step < 8 && lengths[cell] === length; step++) {
        const down = DOWN[step] * stride;
        const next = cell + ACROSS[step] + down;
        const further = length + (step < 4 ? STRAIGHT : DIAGONAL);
        if (further >= lengths[next] || solid[next] | solid[next - down] | solid[cell + down]) continue;
        lengths[next] = further;
        steps[next] = step;
        ring[further % ring.length].push(next);
        waiting++;
      }
    }
    waiting -= cells.length;
    cells.length = 0;
  }
  return { lengths, steps };
}

/** One map's flow fields. A search depends only on the goals' tiles, so keeping it changes no result. */
export class Flows {
  readonly #grid: TileGrid;
  /** The least recently used first. */
  readonly #searches = new Map<string, Search>();

  constructor(grid: TileGrid) {
    this.#grid = grid;
  }

  toward(points: readonly Vec2[]): FlowField {
    const grid = this.#grid;
    const goals = points
      .map(({ x, y }) => ({ x, y, cell: grid.cellAt({ x, y }) }))
      .filter(({ cell }) => grid.solid[cell] === 0)
      .sort((a, b) => a.cell - b.cell || a.x - b.x || a.y - b.y);
    const { lengths, steps } = this.#search([...new Set(goals.map(({ cell }) => cell))]);
    const nearest = (from: Vec2, cell: number): Vec2 =>
      goals
        .filter((goal) => goal.cell === cell)
        .reduce((a, b) => (distance(from, b) < distance(from, a) ? b : a));
    return {
      direction(from) {
        const cell = grid.cellAt(from);
        if (lengths[cell] === 0) return normalizeOrZero(sub(nearest(from, cell), from));
        return lengths[cell] === UNREACHED ? STILL : WAYS[steps[cell]];
      },
      distance(from) {
        const cell = grid.cellAt(from);
        if (lengths[cell] === 0) return distance(nearest(from, cell), from);
        return lengths[cell] === UNREACHED ? Infinity : (lengths[cell] / STRAIGHT) * grid.size;
      },
    };
  }

  #search(goals: readonly number[]): Search {
    const searches = this.#searches;
    const key = goals.join();
    const found = searches.get(key) ?? search(this.#grid, goals);
    searches.delete(key);
    if (searches.size >= Math.min(KEPT.searches, KEPT.cells / this.#grid.solid.length))
      searches.delete(searches.keys().next().value as string);
    searches.set(key, found);
    return found;
  }
}
