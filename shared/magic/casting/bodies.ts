import { type Entity, field, type World } from "../../ecs/index.ts";
import { ownerOf } from "../../game/index.ts";
import { lineOfSight } from "../../math/geometry.ts";
import type { Shape, Vec2 } from "../../math/index.ts";
import { normalizeOrZero, sub, tryDirection } from "../../math/vec2.ts";
import { setupOf } from "../library/setup.ts";

export const DEFAULT_RADIUS = 0.5;
const FORWARD: Vec2 = { x: 0, y: 1 };

export const affects = field
  .enum("enemies", "allies", "all")
  .default("enemies")
  .describe("Whom it can reach. The caster is its own ally.");
export type Affects = typeof affects.initial;

export function isLiving(world: World, entity: Entity): boolean {
  return world.isAlive(entity) && !setupOf(world).isDead?.(world, entity);
}

export function areAllies(world: World, a: Entity, b: Entity): boolean {
  if (a === b) return true;
  const [first, second] = [ownerOf(world, a), ownerOf(world, b)];
  if (first === second) return true;
  const { team } = setupOf(world);
  const side = world.isAlive(first) ? team?.(world, first) : undefined;
  return side !== undefined && world.isAlive(second) && side === team?.(world, second);
}

export function isAffected(world: World, caster: Entity, whom: Affects, entity: Entity): boolean {
  return (
    isLiving(world, entity) && (whom === "all" || areAllies(world, caster, entity) === (whom === "allies"))
  );
}

/** Its own, or its nearest ancestor's. */
export function positionOf(world: World, entity: Entity): Vec2 | undefined {
  const { position } = setupOf(world);
  if (!position) return undefined;
  for (let at: Entity | undefined = entity; at !== undefined; at = world.hierarchy.parent(at)) {
    const found = world.get(at, position);
    if (found) return { x: found.x, y: found.y };
  }
  return undefined;
}

export function radiusOf(world: World, entity: Entity): number {
  const { body, radius = DEFAULT_RADIUS } = setupOf(world);
  return (body?.fields.radius && (world.get(entity, body)?.radius as number | undefined)) ?? radius;
}

export function wallsOf(world: World): readonly Shape[] {
  const { walls = [] } = setupOf(world);
  return typeof walls === "function" ? walls(world) : walls;
}

/** `at` is where the entity is seen, if that is not where it is. */
export function inSight(world: World, from: Vec2, entity: Entity, at = positionOf(world, entity)): boolean {
  return lineOfSight(wallsOf(world), from, at ?? from);
}

/** The unit vector from `from` to `to`, or the way that `caster` faces if that gives none. */
export function heading(world: World, caster: Entity, from: Vec2, to: Vec2 | undefined): Vec2 {
  const found = to && tryDirection(sub(to, from))?.direction;
  if (found) return found;
  const facing = world.isAlive(caster) ? setupOf(world).facing?.(world, caster) : undefined;
  return facing && tryDirection(facing) ? normalizeOrZero(facing) : FORWARD;
}
