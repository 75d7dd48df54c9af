import { mixNumber, mixString } from "../ecs/fields/hash.ts";
import { eachSlot } from "../ecs/storage/component-store.ts";
import type { World } from "../ecs/world.ts";
import type { SyncRule } from "../game/sync.ts";

/** A hash of one synced type's rows, or of those in `slots`. A client's checksum is the sum of these. */
export function hashSynced(world: World, { type }: SyncRule, slots?: Int32Array): number {
  const store = world.storage.store(type);
  const { ids } = world.storage.entities;
  const seed = mixString(0, type.name);
  let sum = 0;
  const add = (slot: number): void => {
    if (store.has(slot)) sum = (sum + store.hashRow(slot, mixNumber(seed, ids[slot]))) | 0;
  };
  if (slots === undefined) eachSlot(store, add);
  else if (store.size > 0) slots.forEach(add);
  return sum;
}
