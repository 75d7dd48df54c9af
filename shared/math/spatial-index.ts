import { castCircle, type Hit } from "./casts.ts";
import { checkMove, demand, finite, finite2, notNegative } from "./checks.ts";
import { outlineOf } from "./outline.ts";
import { gapTo } from "./proximity.ts";
import { hypot } from "./scalar.ts";
import { boundingCircle, bounds, circle, type Shape } from "./shapes.ts";
import { distance, type Vec2 } from "./vec2.ts";

interface Entry extends Vec2 {
  readonly id: number;
  readonly radius: number;
  removed: boolean;
}

/** A box around the centers of the entries from `start` to `end`, and their largest radius. */
interface Branch {
  readonly start: number;
  readonly end: number;
  readonly x: number;
  readonly y: number;
  readonly halfX: number;
  readonly halfY: number;
  readonly radius: number;
  readonly children?: readonly [Branch, Branch];
}

interface Ranked {
  readonly entry: Entry;
  readonly rank: number;
}

/** Options for `SpatialIndex.nearest`. */
export interface NearestOptions {
  /** The most ids to return. The default is 1. */
  readonly count?: number;
  /** Skip circles whose edge is further away than this. */
  readonly maxDistance?: number;
  /**
   * Skip ids for which this returns false. It must have no side effects, because which ids it is called for
   * may vary.
   */
  readonly filter?: (id: number) => boolean;
}

/** So few entries are quicker to scan than to split. */
const LEAF_SIZE = 24;

/** Ids come last, because a client's provisional ids are not the server's. */
function compare({ rank, entry: a }: Ranked, { rank: otherRank, entry: b }: Ranked): number {
  return rank - otherRank || a.x - b.x || a.y - b.y || a.radius - b.radius || a.id - b.id;
}

/** Reorders a run of entries into a tree, by halving the longer side of each box. */
function build(entries: Entry[], start: number, end: number): Branch {
  let [minX, minY, maxX, maxY, radius] = [Infinity, Infinity, -Infinity, -Infinity, 0];
  for (let i = start; i < end; i++) {
    const entry = entries[i];
    minX = Math.min(minX, entry.x);
    minY = Math.min(minY, entry.y);
    maxX = Math.max(maxX, entry.x);
    maxY = Math.max(maxY, entry.y);
    radius = Math.max(radius, entry.radius);
  }
  const [x, y] = [minX / 2 + maxX / 2, minY / 2 + maxY / 2];
  // Grown by far more than rounding, so that the shape of the tree never decides a result.
  const slack = 1e-9 * (1 + Math.abs(x) + Math.abs(y) + (maxX - x) + (maxY - y) + radius);
  const [halfX, halfY] = [maxX - x + slack, maxY - y + slack];

  let split = start;
  for (let i = start; end - start > LEAF_SIZE && i < end; i++) {
    const entry = entries[i];
    if (halfX > halfY ? entry.x < x : entry.y < y) {
      entries[i] = entries[split];
      entries[split++] = entry;
    }
  }
  const children: Branch["children"] =
    split > start && split < end ? [build(entries, start, split), build(entries, split, end)] : undefined;
  return { start, end, x, y, halfX, halfY, radius, children };
}

function enter(byId: Map<number, Entry[]>, entry: Entry): void {
  const same = byId.get(entry.id);
  if (same) same.push(entry);
  else byId.set(entry.id, [entry]);
}

/** No circle in the branch has its edge nearer than this to the box of that half size about `point`. */
function leastGap(branch: Branch, point: Vec2, halfX = 0, halfY = 0): number {
  const x = Math.abs(point.x - branch.x) - branch.halfX - halfX;
  const y = Math.abs(point.y - branch.y) - branch.halfY - halfY;
  return hypot(Math.max(x, 0), Math.max(y, 0)) * (1 - 1e-9) - branch.radius;
}

/**
 * Finds circles by position, for fast collision and range checks. When most circles have moved, clear the
 * index and fill it again.
 *
 * Each search sorts its results by its own measure, and then by x, y, radius and id. So the order of
 * insertion never affects a result. A search looks at each entry at most once.
 */
export class SpatialIndex {
  #entries: Entry[] = [];
  /** Covers the entries that there were when it was built. Later ones are scanned. */
  #tree: Branch | undefined;
  /** How many of the entries are marked as removed. They go when the tree is next built. */
  #removed = 0;
  /** Made by the first `remove`, so that an index which is only filled pays nothing for it. */
  #byId: Map<number, Entry[]> | undefined;

  clear(): void {
    this.#byId = undefined;
    this.#removed = 0;
    this.#entries = [];
    this.#tree = undefined;
  }

  /** Adds a circle. If you insert an id twice, it has two circles, and a search can return it twice. */
  insert(id: number, center: Vec2, radius: number): void {
    const entry = {
      id: finite("An id", id),
      x: finite("A center", center.x),
      y: finite("A center", center.y),
      radius: notNegative("A radius", radius),
      removed: false,
    };
    this.#entries.push(entry);
    if (this.#byId) enter(this.#byId, entry);
  }

  /** Removes every circle with this id. To move a few circles, remove them and insert them again. */
  remove(id: number): void {
    if (!this.#byId) {
      this.#byId = new Map();
      for (const entry of this.#entries) enter(this.#byId, entry);
    }
    for (const entry of this.#byId.get(id) ?? []) {
      entry.removed = true;
      this.#removed++;
    }
    this.#byId.delete(id);
  }

  /**
   * Returns the ids of the circles that touch `shape`. Those nearest to the center of its bounding circle
   * come first.
   */
  overlapping(shape: Shape): number[] {
    const outline = outlineOf(shape);
    const { center, radius } = boundingCircle(shape);
    const { min, max } = bounds(shape);
    const halfX = Math.max(max.x - center.x, center.x - min.x) * (1 + 1e-9);
    const halfY = Math.max(max.y - center.y, center.y - min.y) * (1 + 1e-9);
    const found: Ranked[] = [];
    this.#search(
      center,
      (branch) => leastGap(branch, center, halfX, halfY) <= 0,
      (entry) => {
        const rank = distance(entry, center);
        if (rank > (radius + entry.radius) * 1.01) return;
        if (gapTo(outline, entry) <= entry.radius) found.push({ entry, rank });
      },
    );
    return found.sort(compare).map(({ entry }) => entry.id);
  }

  /**
   * Returns the ids of the circles whose edges are nearest to `point`, nearest first. If the point is inside
   * a circle, deeper counts as nearer.
   */
  nearest(point: Vec2, { count = 1, maxDistance = Infinity, filter }: NearestOptions = {}): number[] {
    finite2("A point", point);
    demand(count >= 0 && Math.floor(count) === count, "count", "a whole number, 0 or more", count);
    demand(maxDistance >= 0, "maxDistance", "0 or more", maxDistance);
    if (count === 0) return [];
    let found: Ranked[] = [];
    let limit = maxDistance;
    const best = (): Ranked[] => found.sort(compare).slice(0, count);
    this.#search(
      point,
      (branch) => leastGap(branch, point) <= limit,
      (entry) => {
        const rank = distance(entry, point) - entry.radius;
        if (rank > limit || (filter && !filter(entry.id))) return;
        if (found.push({ entry, rank }) < 2 * count) return;
        found = best();
        limit = found[count - 1].rank;
      },
    );
    return best().map(({ entry }) => entry.id);
  }

  /** Returns every circle that a moving circle touches, earliest first. */
  sweep(from: Vec2, motion: Vec2, radius: number): (Hit & { readonly id: number })[] {
    checkMove(from, motion, radius);
    const middle = { x: from.x + motion.x / 2, y: from.y + motion.y / 2 };
    const [spanX, spanY] = [Math.abs(motion.x), Math.abs(motion.y)];
    const length = hypot(spanX, spanY);
    const margin = radius + 1e-9 * (1 + radius + length);
    const slack = 1e-9 * (Math.abs(middle.x) + Math.abs(middle.y));
    const crosses = (at: Vec2, halfX: number, halfY: number, size: number): boolean =>
      Math.abs((at.x - from.x) * motion.y - (at.y - from.y) * motion.x) <=
      halfX * spanY + halfY * spanX + (size + margin) * length;
    const found: (Ranked & { hit: Hit })[] = [];
    this.#search(
      from,
      (branch) =>
        leastGap(branch, middle, spanX / 2, spanY / 2) <= margin &&
        crosses(branch, branch.halfX, branch.halfY, branch.radius),
      (entry) => {
        const within = (entry.radius + margin) * 1.01 + slack;
        if (Math.abs(entry.x - middle.x) > spanX / 2 + within) return;
        if (Math.abs(entry.y - middle.y) > spanY / 2 + within || !crosses(entry, 0, 0, entry.radius)) return;
        const hit = castCircle(circle(entry, entry.radius), from, motion, radius);
        if (hit) found.push({ entry, rank: hit.fraction, hit });
      },
    );
    return found.sort(compare).map(({ entry, hit }) => ({ id: entry.id, ...hit }));
  }

  /** Visits the entries of every branch that is `wanted`, those nearer to `origin` first. */
  #search(origin: Vec2, wanted: (branch: Branch) => boolean, visit: (entry: Entry) => void): void {
    // Waiting for more than a leaf of new entries keeps inserts between queries from costing a rebuild each.
    const indexed = this.#tree?.end ?? 0;
    if (this.#entries.length - indexed > LEAF_SIZE + 4 * Math.sqrt(indexed)) {
      if (this.#removed > 0) this.#entries = this.#entries.filter(({ removed }) => !removed);
      this.#removed = 0;
      this.#tree = this.#entries.length > 0 ? build(this.#entries, 0, this.#entries.length) : undefined;
    }
    const entries = this.#entries;
    const pending = this.#tree ? [this.#tree] : [];
    for (let i = this.#tree?.end ?? 0; i < entries.length; i++) if (!entries[i].removed) visit(entries[i]);
    for (let branch; (branch = pending.pop());) {
      if (!wanted(branch)) continue;
      if (branch.children) {
        const [a, b] = branch.children;
        if (leastGap(a, origin) < leastGap(b, origin)) pending.push(b, a);
        else pending.push(a, b);
      } else {
        for (let i = branch.start; i < branch.end; i++) if (!entries[i].removed) visit(entries[i]);
      }
    }
  }
}
