import type { Entity, World } from "../../ecs/index.ts";
import { ownerOf, rewind, whenDrawn } from "../../game/index.ts";
import { hasLivedSince, hasTeleportedSince } from "../../game/plugin-tools.ts";
import { SpatialIndex, type Vec2 } from "../../math/index.ts";
import type { SeenBodies } from "../library/rune-type.ts";
import { secondAxis, setupOf } from "../library/setup.ts";
import { positionOf, radiusOf } from "./bodies.ts";
import { bodiesOf, bodiesSeenNear } from "./body-index.ts";

const STILL: Vec2 = { x: 0, y: 0 };

class BodiesAt implements SeenBodies {
  readonly #world: World;
  readonly #caster: Entity;
  readonly #seen: number;

  constructor(world: World, caster: Entity, seen: number) {
    this.#world = world;
    this.#caster = caster;
    this.#seen = seen;
  }

  positionOf(entity: Entity): Vec2 | undefined {
    const world = this.#world;
    const { position } = setupOf(world);
    if (!position || this.#seen >= world.tick) return positionOf(world, entity);
    for (let at: Entity | undefined = entity; at !== undefined; at = world.hierarchy.parent(at)) {
      const found = rewind(world, this.#timeOf(at), at, position);
      if (found) return { x: found.x, y: found[secondAxis(world)] };
    }
    return undefined;
  }

  near(from: Vec2, reach: number, motion = STILL): SpatialIndex {
    const world = this.#world;
    if (this.#seen >= world.tick) return bodiesOf(world);
    const { space, body: given } = setupOf(world);
    const body = space ? undefined : given;
    const index = new SpatialIndex();
    for (const entity of bodiesSeenNear(world, this.#seen, from, motion, reach)) {
      const seen = this.#timeOf(entity);
      const at = hasLivedSince(world, seen, entity) && this.positionOf(entity);
      const radius = body?.fields.radius && (rewind(world, seen, entity, body)?.radius as number | undefined);
      if (at) index.insert(entity, at, radius ?? radiusOf(world, entity));
    }
    return index;
  }

  #timeOf(entity: Entity): number {
    const world = this.#world;
    return whenDrawn(world, this.#seen, ownerOf(world, this.#caster), entity);
  }
}

/** The bodies as `caster` drew them at the tick `seen`. One that has been dead since then is left out. */
export function bodiesSeenBy(world: World, caster: Entity, seen = world.tick): SeenBodies {
  return new BodiesAt(world, caster, seen);
}

/** Whether `target` is about to vanish from where it is drawn. What flies at it must then go to where it is. */
export function isLeaving(world: World, seen: number, target: Entity): boolean {
  const { position } = setupOf(world);
  return position !== undefined && hasTeleportedSince(world, seen, target, position);
}
