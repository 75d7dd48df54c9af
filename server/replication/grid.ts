import { grown } from "../../shared/protocol/packed/table.ts";

/** Cells further out than this are one, so that their numbers stay whole. */
const FARTHEST = 1e9;

const bucketOf = (x: number, y: number, z: number): number =>
  (Math.imul(x, 0x9e3779b1) ^ Math.imul(y, 0x85ebca6b) ^ Math.imul(z, 0xc2b2ae35)) >>> 8;

/**
 * Points in 2D or 3D, sorted into cells as wide as the one distance that it is asked about. It is built again for
 * each patch, in two passes over flat arrays. Cells are hashed, so empty space costs nothing.
 */
export class Grid {
  /** After `near`: the slots that it found, and their squared distances. One may come twice. */
  found: Int32Array = new Int32Array(0);
  squares: Float64Array = new Float64Array(0);
  readonly #reach: number;
  readonly #scale: number;
  readonly #depth: number;
  /** By bucket: where its points start. */
  #starts = new Int32Array(2);
  #mask = 0;
  #buckets = new Int32Array(0);
  #slots = new Int32Array(0);
  #points = new Float64Array(0);

  constructor(reach: number, dimensions: number) {
    this.#reach = reach;
    // A little wider, or rounding could put a point that is just in reach two cells away.
    this.#scale = 1 / Math.max(reach * 1.001, 1e-9);
    this.#depth = dimensions > 2 ? 1 : 0;
  }

  /** `axes` are columns by slot. */
  build(slots: Int32Array, count: number, [xs, ys, zs]: readonly ArrayLike<number>[]): void {
    if (count > this.#slots.length) this.#grow(2 * count);
    const [starts, buckets, points] = [this.#starts.fill(0), this.#buckets, this.#points];
    for (let i = 0; i < count; i++) {
      const slot = slots[i];
      const z = zs === undefined ? 0 : this.#cell(zs[slot]);
      starts[(buckets[i] = bucketOf(this.#cell(xs[slot]), this.#cell(ys[slot]), z) & this.#mask)]++;
    }
    for (let bucket = 1; bucket < starts.length; bucket++) starts[bucket] += starts[bucket - 1];
    for (let i = count - 1; i >= 0; i--) {
      const at = --starts[buckets[i]];
      const slot = (this.#slots[at] = slots[i]);
      points[3 * at] = xs[slot];
      points[3 * at + 1] = ys[slot];
      points[3 * at + 2] = zs === undefined ? 0 : zs[slot];
    }
  }

  /** Gives how many it found. */
  near(x: number, y: number, z: number): number {
    const [starts, slots, points, depth] = [this.#starts, this.#slots, this.#points, this.#depth];
    const [cx, cy, cz] = [this.#cell(x), this.#cell(y), this.#cell(z)];
    const limit = this.#reach * this.#reach;
    let count = 0;
    for (let k = cz - depth; k <= cz + depth; k++) {
      for (let cell = 0; cell < 9; cell++) {
        const bucket = bucketOf(cx + (cell % 3) - 1, cy + ((cell / 3) | 0) - 1, k) & this.#mask;
        const end = starts[bucket + 1];
        if (count + end - starts[bucket] > this.found.length) this.#makeRoom(count + end - starts[bucket]);
        const { found, squares } = this;
        for (let at = starts[bucket]; at < end; at++) {
          const dx = points[3 * at] - x;
          const dy = points[3 * at + 1] - y;
          const dz = points[3 * at + 2] - z;
          found[count] = slots[at];
          // Added up as the rule itself does, so that the two agree at the very edge.
          count += +((squares[count] = dx * dx + dy * dy + dz * dz) <= limit);
        }
      }
    }
    return count;
  }

  #cell(coordinate: number): number {
    return Math.floor(Math.max(-FARTHEST, Math.min(FARTHEST, coordinate * this.#scale))) | 0;
  }

  #grow(capacity: number): void {
    this.#mask = -1 >>> Math.clz32(capacity >>> 1);
    this.#starts = new Int32Array(this.#mask + 2);
    this.#buckets = new Int32Array(capacity);
    this.#slots = new Int32Array(capacity);
    this.#points = new Float64Array(3 * capacity);
  }

  #makeRoom(count: number): void {
    this.found = grown(this.found, 2 * count);
    this.squares = grown(this.squares, 2 * count);
  }
}
