import { acceptValue } from "../fields/accept.ts";
import type { Field, Fields } from "../fields/field.ts";
import { Layout } from "../fields/layout.ts";
import { isRecord } from "../fields/plain-data.ts";
import type { StoredType } from "../storage/component.ts";
import { eachSlot, type Store } from "../storage/component-store.ts";
import type { Storage } from "../storage/world-storage.ts";
import { type Contents, describeFields, reviveFields, SaveReader, type StoreEntry } from "./save-format.ts";

export type Warn = (message: string) => void;

/** One type's rows outside a store. Each column has one cell for each of `slots`. */
interface LooseRows {
  readonly layout: Layout;
  readonly slots: readonly number[];
  readonly columns: readonly ArrayLike<unknown>[];
}

function slotsIn(bits: Int32Array): number[] {
  const slots: number[] = [];
  eachSlot({ bits, columns: [] }, (slot) => slots.push(slot));
  return slots;
}

function readRows(reader: SaveReader, { name, fields, rows }: StoreEntry): LooseRows {
  const layout = new Layout(name, reviveFields(fields));
  if (rows === 0) return { layout, slots: [], columns: layout.keys.map(() => []) };
  const slots = slotsIn(new Int32Array(reader.section().buffer));
  const columns = layout.arrays.map((Numbers) =>
    Numbers ? new Numbers(reader.section().buffer, 0, rows) : (reader.json() as unknown[]),
  );
  return { layout, slots, columns };
}

export interface SavedType extends StoreEntry {
  readonly loose: LooseRows;
}

/** All that a save holds. Throws a `SaveError` if any of it fails its check. */
export function readSave(save: Uint8Array): { contents: Contents; ids: Float64Array; types: SavedType[] } {
  const reader = new SaveReader(save);
  const contents = reader.json() as Contents;
  const ids = new Float64Array(reader.section().buffer);
  const types = contents.stores.map((entry) => ({ ...entry, loose: readRows(reader, entry) }));
  reader.end();
  return { contents, ids, types };
}

export function sameFields(a: Fields, b: Fields): boolean {
  return JSON.stringify(describeFields(a)) === JSON.stringify(describeFields(b));
}

/** Warns of the keys that only one side has. */
function compareKeys(path: string, saved: readonly string[], fields: Fields, warn: Warn): void {
  for (const key of saved)
    if (!Object.hasOwn(fields, key)) warn(`${path}.${key} is gone, so its saved values are dropped`);
  for (const key in fields) if (!saved.includes(key)) warn(`${path}.${key} is new, and takes its default`);
}

/** A saved value as today's field holds it. */
export function fitValue({ type, initial }: Field, value: unknown, path: string, warn: Warn): unknown {
  if (type.kind === "optional" && value !== null) return fitValue(type.of, value, path, warn);
  if (type.kind === "list" && Array.isArray(value)) {
    if (value.length > type.max) warn(`some lists of ${path} are too long now, and are cut`);
    return Object.freeze(value.slice(0, type.max).map((item) => fitValue(type.of, item, `${path}[]`, warn)));
  }
  if (type.kind === "struct" && isRecord(value)) return fitRecord(type.fields, value, path, warn);
  try {
    return acceptValue(type, value, true);
  } catch {
    warn(`some values of ${path} do not fit its type now, and are changed`);
    if (typeof value !== "number" || !("min" in type)) return initial;
    return acceptValue(type, Math.min(Math.max(value, type.min), type.max), false);
  }
}

export function fitRecord(fields: Fields, value: Record<string, unknown>, path: string, warn: Warn): object {
  compareKeys(path, Object.keys(value), fields, warn);
  const record: Record<string, unknown> = {};
  for (const [key, each] of Object.entries(fields))
    record[key] = Object.hasOwn(value, key)
      ? fitValue(each, value[key], `${path}.${key}`, warn)
      : each.initial;
  return Object.freeze(record);
}

/** How warnings name a type. */
export function titleOf(name: string): string {
  return name.startsWith("#local:") ? `the locals "${name.slice("#local:".length)}"` : name;
}

/** Saved data is plain already. Checking and copying it would take ten times as long. */
function frozen(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  for (const item of Array.isArray(value) ? value : Object.values(value)) frozen(item);
  return Object.freeze(value);
}

/** Puts rows into an empty store, field by field and by name. No hook or observer runs. */
export function putRows(store: Store, { layout: from, slots, columns }: LooseRows, warn: Warn): void {
  const to = store.layout;
  const title = titleOf(store.key);
  if (slots.length > 0) compareKeys(title, from.keys, to.fields, warn);
  const fitted = to.keys.map((key, k): ArrayLike<unknown> | undefined => {
    const j = from.keys.indexOf(key);
    if (j < 0) return undefined;
    const field = to.fields[key];
    if (field.type.kind === "data" && from.types[j].kind === "data") return Array.from(columns[j], frozen);
    if (sameFields({ field }, { field: from.fields[key] }))
      return to.arrays[k] ? columns[j] : Array.from(columns[j], (cell) => to.toCell(k, cell));
    const path = `${title}.${key}`;
    return Array.from(columns[j], (cell) =>
      to.toCell(k, fitValue(field, from.fromCell(j, cell), path, warn)),
    );
  });
  const cells = [...to.defaults];
  // The last row first, so that the store grows once.
  for (let row = slots.length - 1; row >= 0; row--) {
    for (let k = 0; k < cells.length; k++) if (fitted[k]) cells[k] = fitted[k]?.[row];
    store.put(slots[row], cells);
  }
}

/**
 * Marks a store whose type the loader had to guess, because the world had not met it. If the game later brings
 * another type of that name, the rows move to it.
 */
export function markGuessed(store: Store, storage: Storage, warn: Warn): void {
  store.giveWay = (real: StoredType): Store => {
    store.giveWay = undefined;
    if (real.hidden && sameFields(real.fields, store.type.fields)) return store;
    // The move is no change to the world, so an attempt that fails must not take it back.
    const { undo } = storage;
    storage.undo = undefined;
    storage.retire(store);
    const next = storage.store(real);
    const slots = slotsIn(store.bits);
    const columns = store.columns.map((column) => slots.map((slot) => column[slot]));
    if (real.kind === store.type.kind) putRows(next, { layout: store.layout, slots, columns }, warn);
    for (const news of ["seenAdded", "seenChanged"] as const)
      for (const tag of store[news].splice(0)) {
        next[news].push(tag);
        tag.watches = tag.watches && { ...tag.watches, store: next };
      }
    next.removals = store.removals;
    next.tracked ||= store.tracked;
    next.bare &&= store.bare;
    store.load(undefined);
    storage.undo = undo;
    return next;
  };
}
