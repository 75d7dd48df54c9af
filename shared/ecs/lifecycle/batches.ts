// Many entities at once. Where no hook, observer, reader or journal has to hear of each, nothing can fail half
// way, and the work goes store by store in tight loops. Otherwise it is one attempt, entity by entity.

import type { Bundle, ComponentValue } from "../storage/component.ts";
import { type Entity, notAlive, SLOT_MASK } from "../storage/entities.ts";
import type { World } from "../world.ts";

export function spawnBatch(world: World, given: Iterable<Bundle>): Entity[] {
  const { storage } = world;
  const { entities } = storage;
  const bundles: readonly Bundle[] = Array.isArray(given) ? given : [...given];
  const value = bundles[0] as ComponentValue | undefined;
  let store =
    bundles.length <= entities.limit - entities.count ? storage.bareStore(value?.component) : undefined;
  for (let i = 1; i < bundles.length; i++) if (bundles[i] !== value) store = undefined;
  if (store === undefined) return world.attempt(() => Array.from(bundles, (bundle) => world.spawn(bundle)));
  const spawned = entities.allocateAll(bundles.length);
  const { cells } = value as ComponentValue;
  const [first, last] = [spawned[0] & SLOT_MASK, spawned[spawned.length - 1] & SLOT_MASK];
  if (last - first === spawned.length - 1) store.addRun(first, last + 1, cells);
  else for (const entity of spawned) store.put(entity & SLOT_MASK, cells);
  return spawned;
}

export function despawnBatch(world: World, doomed: readonly Entity[]): void {
  const { entities, components, undo } = world.storage;
  const { ids } = entities;
  const slots = new Int32Array((entities.end + 31) >>> 5);
  for (let i = 0; i < doomed.length; i++) {
    const entity = doomed[i];
    const slot = entity & SLOT_MASK;
    if (!(entity > 0) || ids[slot] !== entity) throw notAlive(entity, "despawn");
    slots[slot >>> 5] |= 1 << slot;
  }
  const watched = components.some(({ bare, bits }) => !bare && bits.some((word, i) => word & slots[i]));
  if (watched || undo !== undefined || world.structure.onDespawn)
    return world.attempt(() => doomed.forEach((entity) => world.isAlive(entity) && world.despawn(entity)));
  for (const store of components) if (store.bare) store.deleteAll(slots);
  entities.freeAll(slots);
}
