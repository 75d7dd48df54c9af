import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { eachSlot } from "../../shared/ecs/storage/component-store.ts";
import type { World } from "../../shared/ecs/world.ts";
import { brief } from "../../shared/text/brief.ts";
import { readSave } from "../../shared/ecs/reflect/saved-rows.ts";
import { unpackSave } from "../saves/packed-save.ts";
import { type Entry, KEYFRAME, SAVE } from "./format.ts";

/** Every component and resource, by name. A field has a value for each entity, and a resource's entity is 0. */
export type Keyframe = Record<string, { entities: Entity[]; fields: Record<string, unknown[]> }>;

export function keyframeOf({ storage }: World): Keyframe {
  const keyframe: Keyframe = {};
  for (const store of storage.visible()) {
    const slots: number[] = [];
    eachSlot(store, (slot) => slots.push(slot));
    if (slots.length === 0) continue;
    const { layout, columns } = store;
    const fields = layout.keys.map((key, k) => [
      key,
      slots.map((slot) => layout.fromCell(k, columns[k][slot])),
    ]);
    keyframe[store.key] = {
      entities: slots.map((slot) => storage.entities.ids[slot]),
      fields: Object.fromEntries(fields),
    };
  }
  return keyframe;
}

function keyframeOfSave(save: Uint8Array): Keyframe {
  const { ids, types } = readSave(save);
  const keyframe: Keyframe = {};
  for (const { name, rows, loose } of types) {
    if (rows === 0 || name.startsWith("#")) continue;
    const { layout, columns, slots } = loose;
    const fields = layout.keys.map((key, k) => [
      key,
      Array.from(columns[k], (cell) => layout.fromCell(k, cell)),
    ]);
    keyframe[name] = { entities: slots.map((slot) => ids[slot]), fields: Object.fromEntries(fields) };
  }
  return keyframe;
}

/** The values that an entry holds, if it is a keyframe or a save. */
export function keyframeIn(entry: Entry): Keyframe | undefined {
  if (entry[0] === KEYFRAME) return entry[2];
  if (entry[0] === SAVE) return keyframeOfSave(unpackSave(entry[2]));
  return undefined;
}

/** The first entity in which one checksum's subject differs, with both values. */
export function contrast(name: string, recorded: Keyframe, replayed: Keyframe): string | undefined {
  const [type, key] = name.split(".");
  const [theirs, ours] = [recorded, replayed].map(({ [type]: rows }) => {
    const valueAt = (i: number): unknown => (key === undefined ? "present" : rows.fields[key]?.[i]);
    return new Map(rows?.entities.map((entity, i) => [entity, valueAt(i)]));
  });
  const entity = [...theirs.keys(), ...ours.keys()].find(
    (each) => !sameData(theirs.get(each), ours.get(each)),
  );
  if (entity === undefined) return undefined;
  const shown = (value: unknown): string => (value === undefined ? "absent" : key ? brief(value) : "present");
  const subject = entity === 0 ? name : `${name} of entity ${entity}`;
  return `${subject} is ${shown(theirs.get(entity))} in the recording and ${shown(ours.get(entity))} in the replay`;
}
