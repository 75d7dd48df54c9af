import type { SlotSet } from "./holding.ts";

/** Cells further out than this are one, so that their numbers stay whole. */
const FARTHEST = 2 ** 29;
/** How many cells the reach spans: along a row, and across the rows. */
const ALONG = 4;
const ACROSS = 2;
/** A point may move this share of the reach before the points are sorted again. A search looks that much further. */
const SLACK = 0.1;

/** A coordinate in cells. It is never negative, so cutting off its fraction rounds it down. */
function placeOf(coordinate: number, scale: number): number {
  const cells = coordinate * scale;
  return FARTHEST + ALONG + (cells < -FARTHEST ? -FARTHEST : cells > FARTHEST ? FARTHEST : cells);
}

/** How far a place is from a row, as a share of the reach. */
function gapOf(place: number, row: number): number {
  return (place < row ? row - place : place > row + 1 ? place - row - 1 : 0) / ACROSS;
}

const rowStart = (y: number, z: number): number =>
  (Math.imul(y, 0x9e3779b1) + Math.imul(z, 0x85ebca6b)) >>> 8;

/**
 * Points in 2D or 3D, sorted into cells for the one distance that it is asked about. Rows are hashed, so empty space
 * costs nothing. The cells of a row lie together, so a search reads one stretch of points for each row.
 */
export class Grid {
  readonly #reach: number;
  readonly #scale: number;
  readonly #depth: number;
  /** By bucket: where its points start. */
  #starts = new Int32Array(2);
  #mask = 0;
  #buckets = new Int32Array(0);
  #slots = new Int32Array(0);
  #count = 0;
  /** Three numbers for each of `#slots`: where it is, and where it was when it was sorted. */
  #points = new Float64Array(0);
  #anchors = new Float64Array(0);

  constructor(reach: number, dimensions: number) {
    this.#reach = reach;
    // A little wider, or rounding could put a point that is just in reach one cell too far.
    this.#scale = 1 / Math.max(reach * (1.001 + SLACK), 1e-9);
    this.#depth = dimensions > 2 ? ACROSS : 0;
  }

  /** Takes a new set of points. The axes are columns by slot. */
  build(slots: Int32Array, count: number, [xs, ys, zs]: readonly ArrayLike<number>[]): void {
    if (count > this.#slots.length) this.#grow(2 * count);
    const starts = this.#starts.fill(0);
    const buckets = this.#buckets;
    const sorted = this.#slots;
    const points = this.#points;
    const mask = this.#mask;
    const along = this.#scale * ALONG;
    const across = this.#scale * ACROSS;
    for (let i = 0; i < count; i++) {
      const slot = slots[i];
      const row = rowStart(
        placeOf(ys[slot], across) | 0,
        placeOf(zs === undefined ? 0 : zs[slot], across) | 0,
      );
      buckets[i] = (row + (placeOf(xs[slot], along) | 0)) & mask;
    }
    for (let i = 0; i < count; i++) starts[buckets[i]]++;
    for (let bucket = 0, sum = 0; bucket < starts.length; bucket++) starts[bucket] = sum += starts[bucket];
    for (let i = count - 1; i >= 0; i--) sorted[--starts[buckets[i]]] = slots[i];
    for (let at = 0; at < count; at++) {
      const slot = sorted[at];
      points[3 * at] = xs[slot];
      points[3 * at + 1] = ys[slot];
      points[3 * at + 2] = zs === undefined ? 0 : zs[slot];
    }
    this.#count = count;
    this.#anchors.set(points.subarray(0, 3 * count));
  }

  /** Reads the same points again. Gives false if one has moved so far that the grid must be built anew. */
  follow([xs, ys, zs]: readonly ArrayLike<number>[]): boolean {
    const slots = this.#slots;
    const points = this.#points;
    const anchors = this.#anchors;
    const slack = this.#reach * SLACK;
    for (let i = 0, at = 0, count = this.#count; i < count; i++, at += 3) {
      const x = xs[slots[i]];
      const y = ys[slots[i]];
      const z = zs === undefined ? 0 : zs[slots[i]];
      if (x === points[at] && y === points[at + 1] && z === points[at + 2]) continue;
      const dx = x - anchors[at];
      const dy = y - anchors[at + 1];
      const dz = z - anchors[at + 2];
      if (dx * dx + dy * dy + dz * dz > slack * slack) return false;
      points[at] = x;
      points[at + 1] = y;
      points[at + 2] = z;
    }
    return true;
  }

  /** Adds the points within `radius` to `into`, and those between that and the reach to `beyond`. */
  near(x: number, y: number, z: number, radius: number, into: SlotSet, beyond: SlotSet): void {
    const starts = this.#starts;
    const size = this.#mask + 1;
    const u = placeOf(x, this.#scale * ALONG);
    const v = placeOf(y, this.#scale * ACROSS);
    const w = placeOf(z, this.#scale * ACROSS);
    const inner = radius * radius;
    for (let layer = (w | 0) - this.#depth; layer <= (w | 0) + this.#depth; layer++) {
      for (let row = (v | 0) - ACROSS; row <= (v | 0) + ACROSS; row++) {
        const dy = gapOf(v, row);
        const dz = gapOf(w, layer);
        if (dy * dy + dz * dz > 1) continue;
        const half = ALONG * Math.sqrt(1 - dy * dy - dz * dz);
        const first = (rowStart(row, layer) + ((u - half) | 0)) & this.#mask;
        const end = first + Math.min(size, ((u + half) | 0) - ((u - half) | 0) + 1);
        this.#scan(starts[first], starts[Math.min(end, size)], x, y, z, inner, into, beyond);
        if (end > size) this.#scan(0, starts[end - size], x, y, z, inner, into, beyond);
      }
    }
  }

  #scan(
    start: number,
    end: number,
    x: number,
    y: number,
    z: number,
    inner: number,
    into: SlotSet,
    beyond: SlotSet,
  ): void {
    const slots = this.#slots;
    const points = this.#points;
    const limit = this.#reach * this.#reach;
    for (let at = start; at < end; at++) {
      const dx = points[3 * at] - x;
      const dy = points[3 * at + 1] - y;
      const dz = points[3 * at + 2] - z;
      // Added up as the rule itself does, so that the two agree at the very edge.
      const squared = dx * dx + dy * dy + dz * dz;
      if (squared <= inner) into.add(slots[at]);
      else if (squared <= limit) beyond.add(slots[at]);
    }
  }

  #grow(capacity: number): void {
    this.#mask = -1 >>> Math.clz32(capacity >>> 1);
    this.#starts = new Int32Array(this.#mask + 2);
    this.#buckets = new Int32Array(capacity);
    this.#slots = new Int32Array(capacity);
    this.#points = new Float64Array(3 * capacity);
    this.#anchors = new Float64Array(3 * capacity);
  }
}
