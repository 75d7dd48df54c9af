import { field } from "../ecs/fields/field.ts";
import { type Bundle, component } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import { Cause, isCausedBy } from "./cause.ts";
import { isChosen } from "./chosen.ts";
import { gameOf } from "./past.ts";
import { ownerOf } from "./visibility.ts";

/**
 * The component that `lagCompensated` adds: how many ticks behind the present the shooter was drawing other
 * entities.
 */
export const Lag = component("Rollcast_Lag", { ticks: field.f32 });

/**
 * Returns a component that stores the shooter's lag: how far the command's `seen` is behind the present. Add
 * it to a projectile that the command spawns. Then call `seenTickOf` in each tick of the flight.
 */
export function lagCompensated(world: World, seen: number): Bundle {
  return seen < world.tick ? Lag({ ticks: world.tick - seen }) : [];
}

/**
 * Returns the tick at which a projectile's shooter is now drawing other entities. Pass it to `rewind`. For an
 * entity without `lagCompensated`, it returns the current tick.
 */
export function seenTickOf(world: World, entity: Entity): number {
  return world.tick - (world.get(entity, Lag)?.ticks ?? 0);
}

/**
 * Returns the tick at which `player` drew `entity`, given that it drew other entities at `seen`. That is the
 * current tick for entities that the player owns or caused, or that the game's `predicted` rules pick.
 * Otherwise it is `seen`.
 */
export function whenDrawn(world: World, seen: number, player: Entity, entity: Entity): number {
  if (seen >= world.tick) return world.tick;
  const game = gameOf(world);
  const predicted =
    ownerOf(world, entity) === player ||
    isCausedBy(world.get(entity, Cause)?.path ?? "", player) ||
    (game !== undefined && isChosen(game, player, world, entity));
  return predicted ? world.tick : seen;
}
