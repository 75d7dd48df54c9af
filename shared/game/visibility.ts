import { component, type ComponentType } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import { type Field, field, type Fields } from "../ecs/fields/field.ts";
import { ChildOf } from "../ecs/lifecycle/hierarchy.ts";
import type { World } from "../ecs/world.ts";
import type { SyncRule } from "./sync.ts";

/** Gives an entity, and its descendants, to a player. */
export const Owner = component("Owner", { player: field.entity });

/** Whether `viewer` may see `entity`. A spectator is viewer 0. */
export type Interest = (world: World, viewer: Entity, entity: Entity) => boolean;

/** A world, or a snapshot of one that is read in place. */
export type Readable = Pick<World, "get" | "isAlive">;

/** Entities that follow each other in a ring must not hang a room. */
const MAX_FOLLOWED = 1024;

function leaderOf(world: Readable, entity: Entity, followers: readonly SyncRule[]): Entity | undefined {
  const parent = world.get(entity, ChildOf)?.parent;
  if (parent !== undefined) return parent;
  for (const { type, follows } of followers) {
    const leader = world.get(entity, type as ComponentType)?.[follows ?? ""] as Entity | undefined;
    if (leader !== undefined && world.isAlive(leader)) return leader;
  }
  return undefined;
}

/** Goes up through parents and followed entities: to the top, and to the nearest owner. */
export function trace(
  world: Readable,
  entity: Entity,
  followers: readonly SyncRule[],
): { top: Entity; owner: Entity } {
  let top = entity;
  let owner: Entity | undefined;
  for (let steps = 0; steps < MAX_FOLLOWED; steps++) {
    owner ??= world.get(top, Owner)?.player;
    const leader = leaderOf(world, top, followers);
    if (leader === undefined) break;
    top = leader;
  }
  return { top, owner: owner ?? top };
}

/** The nearest `Owner` on the way up from `entity`, or else its root. A player owns itself. */
export function ownerOf(world: World, entity: Entity): Entity {
  return trace(world, entity, []).owner;
}

type Placed = ComponentType<{ x: Field<number>; y: Field<number> }>;

/** Common rules for a game's `visible`. */
export const interest = {
  /** Entities near the viewer, and those that have no position. */
  radius(position: Placed, radius: number): Interest {
    return (world, viewer, entity) => {
      const there = world.get(entity, position);
      if (there === undefined) return true;
      const here = world.get(viewer, position);
      if (here === undefined) return false;
      const [x, y] = [there.x - here.x, there.y - here.y];
      return x * x + y * y <= radius * radius;
    };
  },

  /** Entities whose `key` is the viewer's. One with no team has its owner's, or else everyone sees it. */
  team<F extends Fields>(team: ComponentType<F>, key: keyof F): Interest {
    return (world, viewer, entity) => {
      const theirs = world.get(entity, team) ?? world.get(ownerOf(world, entity), team);
      return theirs === undefined || theirs[key] === world.get(viewer, team)?.[key];
    };
  },
};
