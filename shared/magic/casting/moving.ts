// Every way in which magic moves a body goes through `moveTo`.

import type { Entity, World } from "../../ecs/index.ts";
import { slide, sweep } from "../../math/geometry.ts";
import type { Shape, Vec2 } from "../../math/index.ts";
import { clamp } from "../../math/math.ts";
import { add, scale } from "../../math/vec2.ts";
import { hasState } from "../enchanting/states.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { perWorld, secondAxis, setupOf } from "../library/setup.ts";
import { positionOf, radiusOf, wallsOf, withoutOwn } from "./bodies.ts";
import { placeBody } from "./body-index.ts";
import { Motion } from "./components.ts";
import { Ledger } from "./ledger.ts";

const NO_WALLS: readonly Shape[] = [];

export const motionsOf = perWorld((world) => new Ledger(world, Motion, "body", 1));

/** Whether it is in a dash, a leap, a knockback or a pull. */
export function isCarried(world: World, entity: Entity): boolean {
  return libraryOf(world).features.has("motion") && motionsOf(world).of(entity).length > 0;
}

/** The walls that stop this entity. */
export function wallsFor(world: World, entity: Entity): readonly Shape[] {
  return hasState(world, entity, "phasing") ? NO_WALLS : withoutOwn(world, wallsOf(world, "bodies"), entity);
}

/** How far an entity gets along `motion` before a wall stops it. */
export function stopAtWall(world: World, entity: Entity, from: Vec2, motion: Vec2): Vec2 {
  const [walls, radius] = [wallsFor(world, entity), radiusOf(world, entity)];
  const hit = sweep(walls, from, motion, radius);
  return hit ? slide(walls, from, scale(motion, hit.fraction), radius) : add(from, motion);
}

/** Where an entity that passes over walls can land: at the end of `motion`, or else at the last free place before. */
export function landing(world: World, entity: Entity, from: Vec2, motion: Vec2): Vec2 {
  const [walls, radius] = [wallsFor(world, entity), radiusOf(world, entity)];
  const STEPS = 32;
  for (let step = STEPS; step > 0; step--) {
    const at = add(from, scale(motion, step / STEPS));
    if (!sweep(walls, at, { x: 0, y: 0 }, radius)) return at;
  }
  return from;
}

/** Moves an entity that has a position of its own, as far as that component can hold. */
export function moveTo(world: World, entity: Entity, to: Vec2): void {
  const { position } = setupOf(world);
  if (!position || !world.has(entity, position)) return;
  const within = (key: "x" | "y"): number => {
    const { type } = position.fields[key === "y" ? secondAxis(world) : key];
    return "min" in type ? clamp(to[key], type.min, type.max) : to[key];
  };
  placeBody(world, entity, { x: within("x"), y: within("y") });
}

/** Moves an entity by `motion`, sliding along walls. */
export function slideBy(world: World, entity: Entity, motion: Vec2): void {
  const from = positionOf(world, entity);
  if (from) moveTo(world, entity, slide(wallsFor(world, entity), from, motion, radiusOf(world, entity)));
}
