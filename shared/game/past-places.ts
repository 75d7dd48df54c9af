import type { Field } from "../ecs/fields/field.ts";
import type { ComponentType } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import { SpatialIndex } from "../math/spatial-index.ts";
import { distance, lerp, type Vec2 } from "../math/vec2.ts";
import { indexAt, type PastFrame, pastFrames, rewindRule } from "./past.ts";

type Positioned = ComponentType<{ x: Field<number>; y: Field<number> }>;

interface Span {
  readonly after: PastFrame;
  readonly type: Positioned;
  readonly second: string;
  readonly index: SpatialIndex;
}

/** Frames never change, so one index serves every shot that is judged between the same two. */
const spans = new WeakMap<PastFrame, Span>();

function placesIn(frame: PastFrame, { name, layout }: Positioned, second: string): Map<Entity, Vec2> {
  const [x, y] = ["x", second].map((key) => layout.keys.indexOf(key) + 1);
  return new Map(frame.rows[name].map((row) => [row[0] as Entity, { x: row[x], y: row[y] } as Vec2]));
}

/** For each entity in either frame, a circle around every blend of its two places. */
function indexBetween(before: PastFrame, after: PastFrame, type: Positioned, second: string): SpatialIndex {
  const known = spans.get(before);
  if (known?.after === after && known.type === type && known.second === second) return known.index;
  const index = new SpatialIndex();
  const [starts, ends] = [placesIn(before, type, second), placesIn(after, type, second)];
  for (const [entity, start] of starts) {
    const end = ends.get(entity) ?? start;
    const slack = 1e-9 * (1 + Math.abs(start.x) + Math.abs(start.y));
    index.insert(entity, lerp(start, end, 0.5), distance(start, end) * 0.501 + slack);
  }
  for (const [entity, end] of ends) if (!starts.has(entity)) index.insert(entity, end, 1e-9);
  spans.set(before, { after, type, second, index });
  return index;
}

/**
 * Finds candidates for a lag-compensated shot, without checking every entity. It returns every entity that
 * `rewind` places within `reach` of the segment. It may also return others, including dead ones.
 *
 * It may miss an entity for which `rewind` returns the present value, so search the present too. With the
 * plane "xz", the `y` of `from` and `motion` means the position's `z`.
 */
export function seenNear(
  world: World,
  seen: number,
  position: Positioned,
  from: Vec2,
  motion: Vec2,
  reach: number,
  plane: "xy" | "xz" = "xy",
): Entity[] {
  const rule = rewindRule(world, position);
  const frames = pastFrames(world);
  if (rule === undefined || frames.length === 0 || seen >= world.tick) return [];
  const at = indexAt(frames, seen);
  const after = frames[at + 1] ?? (seen <= frames[at].tick ? frames[at] : undefined);
  // A blend with the present has no fixed end, and an angle may go the other way round.
  if (!after || rule.angles.some((key) => key === "x" || key === plane[1])) return world.query(position);
  return indexBetween(frames[at], after, position, plane[1])
    .sweep(from, motion, reach)
    .map(({ id }) => id);
}
