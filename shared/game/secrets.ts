// For a plugin that acts on hidden entities, and must not give them away. A spell's running runes and projectiles,
// for example, are synced to all who see their caster, and most of its effects are raised on the caster. On a
// client, and in a game without `visible`, nothing is hidden and these functions cost next to nothing.

import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import type { Secret } from "./effect.ts";
import { sightOf } from "./sight.ts";
import { Concealed, isPlayer, NOBODY, ownerOf } from "./visibility.ts";

/** Whether this world has entities that some players may not see. */
export function hidesEntities(world: World): boolean {
  return sightOf(world) !== undefined;
}

/** Whether `entity` is alive and hidden from the player who owns `actor`. `NOBODY` is always hidden. */
export function isHiddenFrom(world: World, actor: Entity, entity: Entity | undefined): boolean {
  const sight = sightOf(world);
  if (sight === undefined || entity === undefined || entity === actor) return false;
  if (!world.isAlive(entity)) return entity === NOBODY;
  const player = ownerOf(world, actor);
  return isPlayer(world, player) && !sight.sees(player, entity);
}

/** Hides an entity that is synced with `syncWithLeader` from every client. */
export function conceal(world: World, entity: Entity): void {
  if (hidesEntities(world) && world.isAlive(entity)) world.insert(entity, Concealed);
}

/** Whether `conceal` has hidden this entity. */
export function isConcealed(world: World, entity: Entity): boolean {
  return hidesEntities(world) && world.has(entity, Concealed);
}

/**
 * Returns the `secrets` for an effect that would reveal where `entity` is. Players who cannot see the entity
 * now get the values in `instead`. Without `instead`, they do not get the effect.
 */
export function secretOf(world: World, entity: Entity | undefined, instead?: Secret["instead"]): Secret[] {
  const sight = sightOf(world);
  return sight === undefined || entity === undefined ? [] : [{ knownTo: sight.witnesses(entity), instead }];
}
