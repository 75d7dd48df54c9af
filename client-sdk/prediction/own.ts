import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { Cause, isCausedBy } from "../../shared/game/cause.ts";
import type { Game } from "../../shared/game/game.ts";
import { looksLikePlayer, type Readable, trace } from "../../shared/game/visibility.ts";

/** How a client tells the players in its worlds: itself for certain, and the others by their looks. */
export function seemsPlayer(game: Game, me: Entity, world: Readable, entity: Entity): boolean {
  return entity === me || looksLikePlayer(game.input, world, entity);
}

/** Whether the player `me` owns `entity`, or caused it. Those are the entities that it sees predicted. */
export function isOwn(game: Game, me: Entity, world: Readable, entity: Entity): boolean {
  if (me === 0 || !world.isAlive(entity)) return false;
  if (entity === me || isCausedBy(world.get(entity, Cause)?.path ?? "", me)) return true;
  return trace(world, entity, game.followers, (_, above) => seemsPlayer(game, me, world, above)).owner === me;
}
