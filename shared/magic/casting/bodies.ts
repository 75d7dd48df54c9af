import type { Entity, World } from "../../ecs/index.ts";
import { isHiddenFrom } from "../../game/plugin-tools.ts";
import { lineOfSight } from "../../math/geometry.ts";
import type { Shape, Vec2 } from "../../math/index.ts";
import { normalizeOrZero, tryDirection } from "../../math/vec2.ts";
import { hasState, isStealthedFrom } from "../enchanting/states.ts";
import type { Affects } from "../library/rune-type.ts";
import { secondAxis, setupOf } from "../library/setup.ts";
import { areAllies } from "./sides.ts";
import { type Stopped, withRaised } from "./walls.ts";

export const DEFAULT_RADIUS = 0.5;
const FORWARD: Vec2 = { x: 0, y: 1 };

export function isLiving(world: World, entity: Entity): boolean {
  return world.isAlive(entity) && !setupOf(world).isDead?.(world, entity);
}

/** Whether an area, a projectile or the like of `caster` can reach `entity`. */
export function isAffected(world: World, caster: Entity, whom: Affects, entity: Entity): boolean {
  if (!isLiving(world, entity)) return false;
  if (whom !== "all" && areAllies(world, caster, entity) !== (whom === "allies")) return false;
  return !hasState(world, entity, "untargetable") || areAllies(world, caster, entity);
}

/** Whether `caster` cannot pick `entity` out, though its areas still reach it. */
export function isUnseenBy(world: World, caster: Entity, entity: Entity): boolean {
  return isHiddenFrom(world, caster, entity) || isStealthedFrom(world, caster, entity);
}

/** Its own, or its nearest ancestor's. */
export function positionOf(world: World, entity: Entity): Vec2 | undefined {
  const { position } = setupOf(world);
  if (!position) return undefined;
  for (let at: Entity | undefined = entity; at !== undefined; at = world.hierarchy.parent(at)) {
    const found = world.get(at, position);
    if (found) return { x: found.x, y: found[secondAxis(world)] };
  }
  return undefined;
}

export function radiusOf(world: World, entity: Entity): number {
  const { body, space, radius = DEFAULT_RADIUS } = setupOf(world);
  if (space) return space.radiusOf(world, entity) ?? radius;
  return (body?.fields.radius && (world.get(entity, body)?.radius as number | undefined)) ?? radius;
}

export function wallsOf(world: World, stopped: Stopped = "shots"): readonly Shape[] {
  const { walls = [] } = setupOf(world);
  return withRaised(world, typeof walls === "function" ? walls(world) : walls, stopped);
}

/** With physics, a body can be a wall too. It is never in its own way, nor in that of its spells. */
export function withoutOwn(world: World, walls: readonly Shape[], entity: Entity): readonly Shape[] {
  const own = setupOf(world).space?.link?.wallsOf(world, entity);
  return own?.length ? walls.filter((wall) => !own.includes(wall)) : walls;
}

/** The walls that stop the shots of `caster`, and its sight of `target`. */
export function coverFrom(world: World, caster: Entity, target?: Entity): readonly Shape[] {
  const walls = withoutOwn(world, wallsOf(world), caster);
  return target === undefined ? walls : withoutOwn(world, walls, target);
}

/** `at` is where the entity is seen, if that is not where it is. */
export function inSight(
  world: World,
  caster: Entity,
  from: Vec2,
  entity: Entity,
  at = positionOf(world, entity),
): boolean {
  return lineOfSight(coverFrom(world, caster, entity), from, at ?? from);
}

/** A unit vector. */
export function facingOf(world: World, entity: Entity): Vec2 {
  const facing = world.isAlive(entity) ? setupOf(world).facing?.(world, entity) : undefined;
  return facing && tryDirection(facing) ? normalizeOrZero(facing) : FORWARD;
}
