import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { Cause, isCausedBy } from "../../shared/game/cause.ts";
import type { Game } from "../../shared/game/game.ts";
import { type Readable, trace } from "../../shared/game/visibility.ts";

/** Whether the player `me` owns `entity`, or caused it. Those are the entities that it sees predicted. */
export function isOwn(game: Game, me: Entity, world: Readable, entity: Entity): boolean {
  if (me === 0 || !world.isAlive(entity)) return false;
  return (
    isCausedBy(world.get(entity, Cause)?.path ?? "", me) || trace(world, entity, game.followers).owner === me
  );
}
