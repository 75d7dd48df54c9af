import { conform } from "../../shared/ecs/fields/conform.ts";
import type { ComponentType } from "../../shared/ecs/storage/component.ts";
import { eachSlot, type Store } from "../../shared/ecs/storage/component-store.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Keyframe } from "./keyframe.ts";
import { meetType } from "./meet-type.ts";

function erase({ storage }: World, entity: Entity): void {
  for (const store of storage.components) store.delete(entity & SLOT_MASK);
  storage.entities.free(entity);
}

/** Makes the living ids the recording's. An entity with none of its types cannot be judged, and stays. */
function takeEntities(world: World, keyframe: Keyframe, recorded: readonly Store[]): void {
  const { entities } = world.storage;
  const theirs = new Set(Object.values(keyframe).flatMap((rows) => rows.entities));
  for (const entity of entities.living())
    if (!theirs.has(entity) && recorded.some((store) => store.has(entity & SLOT_MASK))) erase(world, entity);
  for (const entity of theirs) {
    if (entity === 0 || entities.isAlive(entity)) continue;
    const holder = entities.ids[entity & SLOT_MASK];
    if (holder > 0) erase(world, holder);
    entities.claim(entity);
  }
}

/** A field that the keyframe lacks, or whose value no longer fits its type, keeps the replay's value. */
function takeRows(store: Store, { entities, fields }: Keyframe[string]): void {
  const { layout } = store;
  const slots = new Set(entities.map((entity) => entity & SLOT_MASK));
  eachSlot(store, (slot) => slots.has(slot) || store.delete(slot));
  [...slots].forEach((slot, row) => {
    const cells = store.has(slot) ? store.cells(slot) : [...layout.defaults];
    layout.keys.forEach((key, k) => {
      if (!Object.hasOwn(fields, key)) return;
      try {
        const value = conform({ [key]: layout.fields[key] }, { [key]: fields[key][row] }, () => {})[key];
        cells[k] = layout.toCell(k, value);
      } catch {
        // The field has another type today.
      }
    });
    store.put(slot, cells);
  });
}

/**
 * Overwrites a world with a keyframe's values, and runs no hook or observer. `had` tells whether the recording
 * knows a type. The other types, and what no keyframe holds, such as locals, stay as they are.
 */
export function takeKeyframe(world: World, keyframe: Keyframe, had: (type: string) => boolean): void {
  const { storage } = world;
  for (const name of Object.keys(keyframe)) meetType(world, name);
  const recorded = storage.visible().filter(({ key }) => had(key));
  takeEntities(world, keyframe, recorded);
  for (const store of recorded) takeRows(store, keyframe[store.key] ?? { entities: [], fields: {} });
  // An entity that only the recording had lacks what its components have come to require since.
  for (const store of recorded) {
    for (const { component, cells } of (store.type as ComponentType).requires) {
      const required = storage.store(component);
      if (!had(component.name)) eachSlot(store, (slot) => required.has(slot) || required.put(slot, cells));
    }
  }
}
