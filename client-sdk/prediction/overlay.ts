import type { ComponentType } from "../../shared/ecs/storage/component.ts";
import { type Entity, isProvisional, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { eachSlot, type Store } from "../../shared/ecs/storage/component-store.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { SyncRule } from "../../shared/game/sync.ts";

/** Writes through the hooks, if there are any, so that the indexes which they keep stay true. */
function copyRow(world: World, to: Store, from: Store, slot: number): void {
  const { columns } = from;
  if (to.has(slot)) {
    let k = 0;
    while (k < columns.length && sameData(to.columns[k][slot], columns[k][slot])) k++;
    if (k === columns.length) return;
  }
  if (!to.reactive) return to.put(slot, from.cells(slot));
  const component = to.type as ComponentType;
  world.structure.insertAlone(world.storage.entities.ids[slot], { component, cells: from.cells(slot) });
}

function quietly(world: World, work: () => void): void {
  world.structure.copying = true;
  try {
    work();
  } finally {
    world.structure.copying = false;
  }
}

/** A predicted spawn gives way to the server's, or was wrong. One with nothing synced is the client's own. */
function matchEntities(world: World, confirmed: World, stores: readonly Store[]): void {
  const ours = world.storage.entities;
  const theirs = confirmed.storage.entities;
  for (const entity of ours.living()) {
    const slot = entity & SLOT_MASK;
    if (theirs.ids[slot] === entity || !ours.isAlive(entity)) continue;
    const local =
      isProvisional(entity) && !(theirs.ids[slot] > 0) && !stores.some((store) => store.has(slot));
    if (!local) world.structure.despawn(entity);
  }
  for (const entity of theirs.living()) {
    // A hook of what was just despawned may have spawned into this slot.
    const holder = ours.ids[entity & SLOT_MASK];
    if (holder === entity) continue;
    if (holder > 0) world.structure.despawn(holder);
    ours.claim(entity);
  }
}

/** Makes all that is synced in `world` equal to `confirmed`. The rest stays, and no observer runs. */
export function overlay(world: World, confirmed: World, rules: readonly SyncRule[]): void {
  const { entities } = world.storage;
  const stores = rules.map(({ type }) => world.storage.store(type));
  const components = stores.filter(({ type }) => type.kind === "component");
  quietly(world, () => {
    matchEntities(world, confirmed, components);
    const arrivals: [Entity, ComponentType][] = [];
    for (const to of components) {
      const type = to.type as ComponentType;
      const from = confirmed.storage.store(type);
      eachSlot(to, (slot) => from.has(slot) || world.structure.remove(entities.ids[slot], to));
      eachSlot(from, (slot) => {
        if (type.requires.length > 0 && !to.has(slot)) arrivals.push([entities.ids[slot], type]);
        copyRow(world, to, from, slot);
      });
    }
    // What a synced component requires and the server does not send starts from its default here too.
    for (const [entity, type] of arrivals) {
      for (const required of type.requires) {
        if (world.has(entity, required.component) || rules.some((rule) => rule.type === required.component))
          continue;
        world.structure.insertAlone(entity, required);
      }
    }
    // Last, so that a synced resource is the server's even if a hook has written to it.
    for (const to of stores) {
      if (to.type.kind !== "resource") continue;
      const from = confirmed.storage.store(to.type);
      if (from.has(0)) copyRow(world, to, from, 0);
      else to.delete(0);
    }
  });
  world.time.advance(confirmed.tick);
}

/** Writes the server's values of types that are not predicted into the present, where both have them. */
export function overlayValues(world: World, confirmed: World, rules: readonly SyncRule[]): void {
  const [ours, theirs] = [world.storage.entities, confirmed.storage.entities];
  quietly(world, () => {
    for (const { type } of rules) {
      const [to, from] = [world.storage.store(type), confirmed.storage.store(type)];
      eachSlot(
        from,
        (slot) => to.has(slot) && ours.ids[slot] === theirs.ids[slot] && copyRow(world, to, from, slot),
      );
    }
  });
}
