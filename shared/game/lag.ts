import { field } from "../ecs/fields/field.ts";
import { type Bundle, component } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import { Cause, isCausedBy } from "./cause.ts";
import { isChosen } from "./chosen.ts";
import { gameOf } from "./past.ts";
import { ownerOf } from "./visibility.ts";

/** On something that outlasts its command: how far behind the present its sender saw other entities. */
export const Lag = component("Rollcast_Lag", { ticks: field.f32 });

/**
 * For a projectile that a command spawns: keeps how far the command's `seen` is behind the present.
 * `seenTickOf` then gives the tick to judge it at, for as long as it flies.
 */
export function lagCompensated(world: World, seen: number): Bundle {
  return seen < world.tick ? Lag({ ticks: world.tick - seen }) : [];
}

/** The tick at which the shooter of `entity` now sees others. Without `lagCompensated`, it is the present. */
export function seenTickOf(world: World, entity: Entity): number {
  return world.tick - (world.get(entity, Lag)?.ticks ?? 0);
}

/**
 * The tick at which `player` drew `entity` while it drew the others at `seen`. That is the present for what it
 * owns or caused, and for what the game's `predicted` rules choose.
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
