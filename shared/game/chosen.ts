import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import type { Game } from "./game.ts";

/**
 * Whether one of the game's `predicted` rules chooses `entity` for the player `me`. A child goes with its
 * parent, unless it is a player.
 */
export function isChosen(game: Game, me: Entity, world: World, entity: Entity): boolean {
  const { input, predicted } = game;
  if (predicted.length === 0 || !world.isAlive(entity)) return false;
  let top = entity;
  // The parents that a client knows may form a ring for a moment, when some are predicted and some are not.
  for (let steps = world.storage.entities.count; steps > 0; steps--) {
    const parent = world.hierarchy.parent(top);
    if (parent === undefined || !world.isAlive(parent) || world.has(top, input)) break;
    top = parent;
  }
  for (const rule of predicted) if (rule(world, me, top)) return true;
  return false;
}
