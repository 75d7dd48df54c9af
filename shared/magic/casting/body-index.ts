import {
  type ComponentType,
  Disabled,
  type Entity,
  type Query,
  query,
  revisionOf,
  type World,
} from "../../ecs/index.ts";
import { seenNear } from "../../game/index.ts";
import { SpatialIndex, type Vec2 } from "../../math/index.ts";
import { type Having, perWorld, secondAxis, setupOf } from "../library/setup.ts";
import { DEFAULT_RADIUS } from "./bodies.ts";

/** A body as the index holds it. */
interface Held {
  readonly entity: Entity;
  x: number;
  y: number;
  radius: number;
  /** The number of the last comparison that found it in the world. */
  pass: number;
}

/** When more bodies than this have changed, filling the index afresh is quicker than mending it. */
const MOST_MENDED = 32;

/**
 * Keeps a spatial index equal to a world's bodies. A move that magic makes costs one entry. After any other
 * change it compares each body's numbers with those that it holds, and replaces the entries that differ.
 */
class BodyIndex {
  /** No body is larger. */
  largest = 0;
  readonly #index = new SpatialIndex();
  readonly #world: World;
  readonly #position: Having<"x" | "y">;
  readonly #body: ComponentType;
  readonly #bodies: Query<{ at: Having<"x" | "y">; body: ComponentType }>;
  readonly #sized: boolean;
  readonly #y: "y";
  readonly #bySlot: (Held | undefined)[] = [];
  readonly #byEntity = new Map<Entity, Held>();
  /** False if filling the index threw, as it does for a negative radius. */
  #whole = true;
  #revision = -1;
  #pass = 0;

  constructor(world: World, position: Having<"x" | "y">, body: ComponentType) {
    this.#world = world;
    this.#position = position;
    this.#body = body;
    this.#bodies = world.select(query({ at: position, body }));
    this.#sized = "radius" in body.fields;
    this.#y = secondAxis(world);
  }

  get index(): SpatialIndex {
    const now = this.#now;
    if (this.#revision !== now) this.#compare();
    this.#revision = now;
    return this.#index;
  }

  has(entity: Entity): boolean {
    return this.#bodies.has(entity);
  }

  move(entity: Entity, to: Vec2): void {
    const wasTrue = this.#revision === this.#now;
    this.#world.set(entity, this.#position, this.#y === "y" ? to : { x: to.x, [this.#y]: to.y });
    if (!wasTrue) return;
    const held = this.#byEntity.get(entity);
    const at = held && this.#world.get(entity, this.#position);
    if (at) {
      held.x = at.x;
      held.y = at[this.#y];
      this.#index.remove(entity);
      this.#index.insert(entity, held, held.radius);
    }
    this.#revision = this.#now;
  }

  get #now(): number {
    const world = this.#world;
    const { space } = setupOf(world);
    return (
      (space ? revisionOf(world, space.shape) : 0) +
      revisionOf(world, this.#position) +
      revisionOf(world, Disabled) +
      revisionOf(world, this.#body, this.#sized ? "values" : "members")
    );
  }

  #compare(): void {
    const { space, radius: usual = DEFAULT_RADIUS } = setupOf(this.#world);
    const pass = ++this.#pass;
    const bySlot = this.#bySlot;
    const changed: Held[] = [];
    const gone: Held[] = [];
    this.#bodies.runs(({ at, body }, start, end) => {
      const radii = (body as { radius?: ArrayLike<number | null> }).radius;
      const ys = at[this.#y];
      for (let slot = start; slot < end; slot++) {
        const entity = this.#bodies.entityAt(slot);
        const radius = (space ? space.radiusOf(this.#world, entity) : radii?.[slot]) ?? usual;
        let held = bySlot[slot];
        if (held?.entity !== entity) {
          if (held) gone.push(held);
          while (bySlot.length < slot) bySlot.push(undefined);
          bySlot[slot] = held = { entity, x: NaN, y: NaN, radius, pass };
          this.#byEntity.set(entity, held);
        }
        held.pass = pass;
        if (held.x === at.x[slot] && held.y === ys[slot] && held.radius === radius) continue;
        held.x = at.x[slot];
        held.y = ys[slot];
        held.radius = radius;
        changed.push(held);
      }
    });
    for (let slot = 0; slot < bySlot.length; slot++) {
      const held = bySlot[slot];
      if (held === undefined || held.pass === pass) continue;
      gone.push(held);
      bySlot[slot] = undefined;
    }
    for (const { entity } of gone) this.#byEntity.delete(entity);
    this.#mend(gone, changed);
  }

  #mend(gone: readonly Held[], changed: readonly Held[]): void {
    const index = this.#index;
    const afresh = !this.#whole || gone.length + changed.length > MOST_MENDED;
    this.#whole = false;
    if (afresh) {
      index.clear();
      this.largest = 0;
    } else {
      for (const { entity } of [...gone, ...changed]) index.remove(entity);
    }
    for (const held of afresh ? this.#bySlot : changed) {
      if (held === undefined) continue;
      index.insert(held.entity, held, held.radius);
      this.largest = Math.max(this.largest, held.radius);
    }
    this.#whole = true;
  }
}

const NO_BODIES = new SpatialIndex();

/** Null in a game without positions. */
const indexOf = perWorld((world) => {
  const { position, body = position } = setupOf(world);
  return position && body ? new BodyIndex(world, position, body) : null;
});

/** All bodies, the dead too. Ask again after anything has moved. */
export const bodiesOf = (world: World): SpatialIndex => indexOf(world)?.index ?? NO_BODIES;

/** Sets the position that an entity has, and keeps the index true. */
export function placeBody(world: World, entity: Entity, to: Vec2): void {
  indexOf(world)?.move(entity, to);
}

/** The bodies that a moving circle may touch where they were drawn at the tick `seen`, in no fixed order. */
export function bodiesSeenNear(
  world: World,
  seen: number,
  from: Vec2,
  motion: Vec2,
  radius: number,
): Entity[] {
  const bodies = indexOf(world);
  const { position, space } = setupOf(world);
  if (!bodies || !position) return [];
  const now = bodies.index.sweep(from, motion, radius).map(({ id }) => id);
  const then = seenNear(world, seen, position, from, motion, radius + bodies.largest, space?.plane);
  return then.length === 0 ? now : [...new Set([...now, ...then.filter((entity) => bodies.has(entity))])];
}
