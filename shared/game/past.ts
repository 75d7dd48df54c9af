import { type ComponentType, hiddenResource } from "../ecs/storage/component.ts";
import { type Entity, SLOT_MASK } from "../ecs/storage/entities.ts";
import { field, type Fields, type Values } from "../ecs/fields/field.ts";
import { eachSlot } from "../ecs/storage/component-store.ts";
import type { World } from "../ecs/world.ts";
import type { Game } from "./game.ts";
import { blend, isTeleport, type SyncRule } from "./sync.ts";

/** The rewound components at one patch. By name: a row is the entity and then its cells, in slot order. */
export interface PastFrame {
  readonly tick: number;
  readonly rows: Readonly<Record<string, readonly (readonly unknown[])[]>>;
  /** Those of its entities that `watchLife`'s test found dead. */
  readonly dead?: readonly Entity[];
}

/**
 * Frames are kept at patch ticks only. Those are what a client draws between, so the server rewinds to
 * the very values that the client saw. They are immutable, so snapshots share them.
 */
const Past = hiddenResource("past", { frames: field.data<readonly PastFrame[]>([]) });

const kept = new WeakMap<World, { readonly game?: Game; readonly rules: readonly SyncRule[] }>();

export function keepPast(world: World, rules: readonly SyncRule[], game?: Game): void {
  kept.set(world, { game, rules });
}

export const gameOf = (world: World): Game | undefined => kept.get(world)?.game;

const lifeTests = new WeakMap<World, (entity: Entity) => boolean>();

/**
 * Records which entities are dead in each rewind frame, for `hasLivedSince`. Call it in a plugin's `build`
 * and `attach`.
 */
export function watchLife(world: World, isDead: (entity: Entity) => boolean): void {
  lifeTests.set(world, isDead);
}

/**
 * Whether `entity` was alive in every rewind frame from the tick `seen` on. If not, the shooter saw a corpse
 * or an earlier life.
 */
export function hasLivedSince(world: World, seen: number, entity: Entity): boolean {
  if (seen >= world.tick) return true;
  const frames = pastFrames(world);
  for (let i = indexAt(frames, seen); i < frames.length; i++)
    if (frames[i].dead?.includes(entity)) return false;
  return true;
}

export function pastFrames(world: World): readonly PastFrame[] {
  return world.getResource(Past)?.frames ?? [];
}

export function setPastFrames(world: World, frames: readonly PastFrame[]): void {
  world.storage.store(Past).put(0, [frames]);
}

/** The rule of a type, if it is synced with `rewind`. */
export function rewindRule(world: World, type: ComponentType): SyncRule | undefined {
  return kept.get(world)?.rules.find((each) => each.type === type);
}

/** Of the last frame up to `tick`, or else of the first. */
export function indexAt(frames: readonly PastFrame[], tick: number): number {
  let index = 0;
  while (index + 1 < frames.length && frames[index + 1].tick <= tick) index++;
  return index;
}

/** `frames`, with the present of `world` added, and without those that `ticks` of rewind cannot reach. */
export function withFrame(
  frames: readonly PastFrame[],
  world: World,
  rules: readonly SyncRule[],
  ticks: number,
): readonly PastFrame[] {
  const { ids } = world.storage.entities;
  const rows: Record<string, unknown[][]> = {};
  for (const { type } of rules) {
    const store = world.storage.store(type);
    const own: unknown[][] = (rows[type.name] = []);
    eachSlot(store, (slot) => own.push([ids[slot], ...store.cells(slot)]));
  }
  const isDead = lifeTests.get(world);
  const dead = new Set<Entity>();
  if (isDead)
    for (const own of Object.values(rows))
      for (const [id] of own) if (isDead(id as Entity)) dead.add(id as Entity);
  return Object.freeze([
    ...frames.slice(indexAt(frames, world.tick - ticks)),
    Object.freeze({ tick: world.tick, rows, ...(dead.size > 0 && { dead: [...dead] }) }),
  ]);
}

function valueIn(
  frame: PastFrame,
  entity: Entity,
  { name, layout }: ComponentType,
): Record<string, unknown> | undefined {
  const rows = frame.rows[name];
  let low = 0;
  for (let high = rows.length - 1; low < high;) {
    const middle = (low + high) >>> 1;
    if (((rows[middle][0] as Entity) & SLOT_MASK) < (entity & SLOT_MASK)) low = middle + 1;
    else high = middle;
  }
  const row = rows[low];
  if (row?.[0] !== entity) return undefined;
  return Object.fromEntries(layout.keys.map((key, k) => [key, layout.fromCell(k, row[k + 1])]));
}

/** Whether a component moved further than its `teleport` distance in any patch from the tick `seen` on. */
export function hasTeleportedSince(world: World, seen: number, entity: Entity, type: ComponentType): boolean {
  const rule = rewindRule(world, type);
  if (seen >= world.tick || rule === undefined) return false;
  const frames = pastFrames(world);
  const path = frames.slice(indexAt(frames, seen)).map((frame) => valueIn(frame, entity, type));
  return path.some((from, i) => {
    const to = i + 1 < path.length ? path[i + 1] : world.get(entity, type);
    return from && to && isTeleport(rule, from, to);
  });
}

/**
 * Whether `entity` has a component now, or had it at any patch from the tick `seen` on. Use it with a tag
 * such as `Dead`, synced with `rewind`, so that a shot at a corpse does not hurt a player who has respawned.
 */
export function hadSince(world: World, seen: number, entity: Entity, type: ComponentType): boolean {
  if (world.has(entity, type)) return true;
  if (seen >= world.tick || rewindRule(world, type) === undefined) return false;
  const frames = pastFrames(world);
  return frames.slice(indexAt(frames, seen)).some((frame) => valueIn(frame, entity, type) !== undefined);
}

/**
 * Returns a component as a client drew it at the tick `seen`, for lag compensation. `seen` may be fractional.
 * It returns the present value if the component is not synced with `rewind`, or if the entity did not have it
 * then.
 */
export function rewind<F extends Fields>(
  world: World,
  seen: number,
  entity: Entity,
  type: ComponentType<F>,
): Readonly<Values<F>> | undefined {
  const present = world.get(entity, type);
  const rule = rewindRule(world, type);
  const frames = pastFrames(world);
  if (present === undefined || rule === undefined || frames.length === 0 || seen >= world.tick)
    return present;
  const index = indexAt(frames, seen);
  const [before, after] = [frames[index], frames[index + 1]];
  const from = valueIn(before, entity, type);
  const to = after ? valueIn(after, entity, type) : present;
  if (from === undefined || to === undefined) return (from ?? to ?? present) as Values<F>;
  return blend(
    rule,
    from,
    to,
    Math.max(0, seen - before.tick) / Math.max(1, (after ?? world).tick - before.tick),
  ) as Values<F>;
}
