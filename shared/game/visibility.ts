import { component, type ComponentType, hiddenComponent } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import { field } from "../ecs/fields/field.ts";
import { ChildOf } from "../ecs/lifecycle/hierarchy.ts";
import type { World } from "../ecs/world.ts";
import { Cause } from "./cause.ts";
import type { SyncRule } from "./sync.ts";

/** Makes a player the owner of an entity and its descendants. */
export const Owner = component("Owner", { player: field.entity });

/**
 * A rule that picks entities for one player. For `visible`, it returns whether `viewer` may see `entity`. For
 * a spectator, `viewer` is 0.
 */
export type Interest = (world: World, viewer: Entity, entity: Entity) => boolean;

/** A world, or a snapshot of one that is read in place. */
export type Readable = Pick<World, "get" | "isAlive">;

/**
 * An id that no entity ever has: slot 0, in a later generation. It replaces the id of a hidden or dead
 * entity.
 */
export const NOBODY = 0x100000;

/** On the server, marks the entity of each player. */
export const Seated = hiddenComponent("seated", {});

/** On the server, keeps an entity whose rule says `outlives` from every client. */
export const Concealed = hiddenComponent("concealed", {});

/** Entities that follow each other in a ring must not hang a room. */
const MAX_FOLLOWED = 1024;

type PlayerTest = (world: Readable, entity: Entity) => boolean;

const guesses = new WeakMap<Readable, PlayerTest>();

/** A client is not told which of the other entities are players, so its worlds go by `looksLikePlayer`. */
export function guessPlayers(world: World, test: PlayerTest): void {
  guesses.set(world, test);
}

/** What else has the input component, such as a pet or a car, nearly always has an `Owner` or a `Cause`. */
export function looksLikePlayer(input: ComponentType, world: Readable, entity: Entity): boolean {
  return !!world.get(entity, input) && !world.get(entity, Owner) && !world.get(entity, Cause);
}

export function isPlayer(world: Readable, entity: Entity): boolean {
  return guesses.get(world)?.(world, entity) ?? world.get(entity, Seated) !== undefined;
}

function leaderOf(world: Readable, entity: Entity, followers: readonly SyncRule[]): Entity | undefined {
  const parent = world.get(entity, ChildOf)?.parent;
  if (parent !== undefined) return parent;
  for (const { type, follows, outlives } of followers) {
    const leader = world.get(entity, type as ComponentType)?.[follows ?? ""] as Entity | undefined;
    if (leader && outlives) return world.get(entity, Concealed) ? NOBODY : leader;
    if (leader && world.isAlive(leader)) return leader;
  }
  return undefined;
}

export interface Traced {
  /** The entity that `visible` is asked about. It may be dead, if what led to it says `outlives`. */
  readonly top: Entity;
  /** Gets the owner-only state and effects, and always sees the entity. */
  readonly owner: Entity;
  /** Always sees it too, as a driver sees a passenger. */
  readonly topOwner: Entity;
}

/** Goes up through parents and followed entities: to the top, and to the nearest player or `Owner`. */
export function trace(
  world: Readable,
  entity: Entity,
  followers: readonly SyncRule[],
  player: PlayerTest = isPlayer,
): Traced {
  let owner: Entity | undefined;
  for (let top = entity, steps = 1; ; steps++) {
    const leader = steps < MAX_FOLLOWED ? leaderOf(world, top, followers) : undefined;
    const given = world.get(top, Owner)?.player;
    const own = (given === undefined && leader === undefined) || player(world, top) ? top : given;
    if (leader === undefined) return { top, owner: owner ?? own ?? top, topOwner: own ?? top };
    owner ??= own;
    top = leader;
  }
}

/**
 * Returns an entity's owner. It goes up from `entity` to the nearest player or `Owner`, and returns the root
 * if it finds neither. A player always owns itself.
 */
export function ownerOf(world: World, entity: Entity): Entity {
  return trace(world, entity, []).owner;
}
