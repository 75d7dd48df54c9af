import { type Outline, outlineOf, place } from "./outline.ts";
import { bounds, type Sector, type Shape } from "./shapes.ts";
import type { Vec2 } from "./vec2.ts";

/** Each axis is cut into this many bands. */
const BANDS = 32;
/** Bands cost about as much to make as this many scans, so a list that is built for one call never gets them. */
const SCANS_BEFORE_BANDS = 16;
const NO_WALLS: readonly Wall[] = [];

/** Only a sector of more than half a turn is not convex. */
function convexParts(wall: Shape): Shape[] {
  if (wall.kind !== "sector" || wall.spread.x >= 0) return [wall];
  const spread = { x: Math.sqrt((1 + wall.spread.x) / 2), y: Math.sqrt((1 - wall.spread.x) / 2) };
  const half = (side: number): Sector => ({
    ...wall,
    facing: place({ x: 0, y: 0 }, wall.facing, spread.x, side * spread.y),
    spread,
  });
  return [half(1), half(-1)];
}

/** A shape, with what casts need of it. */
class Wall {
  readonly shape: Shape;
  readonly outline: Outline;
  readonly parts: readonly Outline[];

  constructor(shape: Shape) {
    this.shape = shape;
    this.outline = outlineOf(shape);
    this.parts = convexParts(shape).map((part) => (part === shape ? this.outline : outlineOf(part)));
  }
}

/** For each band of one axis, bitsets of the walls that start no later, and of those that end no sooner. */
class Bands {
  readonly #origin: number;
  readonly #scale: number;
  readonly #started: Int32Array;
  readonly #unfinished: Int32Array;

  constructor(sides: Float64Array, axis: 0 | 1) {
    let [least, most] = [Infinity, -Infinity];
    for (let i = axis; i < sides.length; i += 4) {
      if (sides[i] < least) least = sides[i];
      if (sides[i] > most) most = sides[i];
    }
    this.#origin = least;
    this.#scale = BANDS / (most - least);
    const count = sides.length / 4;
    this.#started = new Int32Array(BANDS * Math.ceil(count / 32));
    this.#unfinished = this.#started.slice();
    for (let wall = 0; wall < count; wall++) {
      const row = (wall >>> 5) * BANDS;
      const [first, last] = [this.at(sides[4 * wall + axis]), this.at(sides[4 * wall + axis + 2])];
      for (let band = first; band < BANDS; band++) this.#started[row + band] |= 1 << wall;
      for (let band = 0; band <= last; band++) this.#unfinished[row + band] |= 1 << wall;
    }
  }

  /** The band of a coordinate. It never falls as the coordinate rises, so rounding cannot lose a wall. */
  at(value: number): number {
    const band = (value - this.#origin) * this.#scale;
    return band >= BANDS ? BANDS - 1 : band > 0 ? band | 0 : 0;
  }

  /** Which of one word's 32 walls reach into the bands from `first` to `last`. */
  within(word: number, first: number, last: number): number {
    return this.#started[word * BANDS + last] & this.#unfinished[word * BANDS + first];
  }
}

/** Finds the walls of one list by place. */
export class WallIndex {
  readonly #shapes: readonly Shape[];
  readonly #frozen: boolean;
  readonly #walls: (Wall | undefined)[];
  /** For each wall: its least x and y, and its greatest. */
  readonly #sides: Float64Array;
  #bands: { readonly x: Bands; readonly y: Bands } | undefined;
  #scans = 0;

  constructor(shapes: readonly Shape[]) {
    this.#shapes = [...shapes];
    this.#frozen = Object.isFrozen(shapes);
    this.#walls = shapes.map(() => undefined);
    this.#sides = new Float64Array(4 * shapes.length);
    shapes.map(bounds).forEach(({ min, max }, i) => this.#sides.set([min.x, min.y, max.x, max.y], 4 * i));
  }

  /** Shapes never change, but a list of them may, unless it is frozen. */
  matches(shapes: readonly Shape[]): boolean {
    if (this.#frozen) return true;
    const own = this.#shapes;
    if (own.length !== shapes.length) return false;
    for (let i = 0; i < own.length; i++) if (own[i] !== shapes[i]) return false;
    return true;
  }

  /** The walls whose box meets the box around the move, in the list's order. If none does, it allocates nothing. */
  near(from: Vec2, motion: Vec2, radius: number): readonly Wall[] {
    const sides = this.#sides;
    const count = this.#shapes.length;
    if (this.#bands === undefined && count > 8 && ++this.#scans > SCANS_BEFORE_BANDS)
      this.#bands = { x: new Bands(sides, 0), y: new Bands(sides, 1) };
    const bands = this.#bands;
    const margin = radius + 1e-6;
    const left = from.x + Math.min(motion.x, 0) - margin;
    const top = from.y + Math.min(motion.y, 0) - margin;
    const right = from.x + Math.max(motion.x, 0) + margin;
    const bottom = from.y + Math.max(motion.y, 0) + margin;
    const firstX = bands ? bands.x.at(left) : 0;
    const lastX = bands ? bands.x.at(right) : 0;
    const firstY = bands ? bands.y.at(top) : 0;
    const lastY = bands ? bands.y.at(bottom) : 0;
    let found: Wall[] | undefined;
    for (let word = 0; word * 32 < count; word++) {
      let rest = bands
        ? bands.x.within(word, firstX, lastX) & bands.y.within(word, firstY, lastY)
        : (-1 >>> Math.max(0, 32 * (word + 1) - count)) | 0;
      for (; rest !== 0; rest &= rest - 1) {
        const wall = word * 32 + 31 - Math.clz32(rest & -rest);
        const i = 4 * wall;
        if (sides[i] <= right && sides[i + 1] <= bottom && sides[i + 2] >= left && sides[i + 3] >= top)
          (found ??= []).push((this.#walls[wall] ??= new Wall(this.#shapes[wall])));
      }
    }
    return found ?? NO_WALLS;
  }
}

const indexes = new WeakMap<readonly Shape[], WallIndex>();

export function indexOf(walls: readonly Shape[]): WallIndex {
  let index = indexes.get(walls);
  if (!index?.matches(walls)) indexes.set(walls, (index = new WallIndex(walls)));
  return index;
}
