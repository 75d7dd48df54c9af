// A client's worlds are indexed by the server's slots, and a client may hold a hundred entities of a hundred
// thousand. A store's own copy is as large as its highest slot. So a store that is mostly empty is copied and
// restored by its rows, and the others by their buffers.

import { rowsOver, Store } from "../../shared/ecs/storage/component-store.ts";
import type { Entities } from "../../shared/ecs/storage/entities.ts";
import type { Part } from "../../shared/ecs/storage/part.ts";
import type { World } from "../../shared/ecs/world.ts";
import { slotsOf, Table } from "./table.ts";

/** Copying a row by its cells costs about as much as copying this many slots in a block. */
const SLOTS_PER_ROW = 16;
/** A buffer for fewer slots is copied whole, however empty. */
const FEWEST_PACKED_SLOTS = 512;

/** One part of a world at one moment. With a packed table, it has no saved form. */
interface Copy {
  readonly table: Table;
  readonly saved: unknown;
}

/** The last copy of each part, which stands for it until its version moves. */
const copies = new WeakMap<Part, { version: number; copy: Copy }>();
const knownSlots = new WeakMap<Store, { shape: number; slots: readonly number[] }>();

const isSparse = (rows: number, slots: number): boolean =>
  slots >= FEWEST_PACKED_SLOTS && rows * SLOTS_PER_ROW < slots;

function slotsIn(store: Store): readonly number[] {
  let known = knownSlots.get(store);
  if (known?.shape !== store.shape) {
    known = { shape: store.shape, slots: store.size === 0 ? [] : slotsOf(store) };
    knownSlots.set(store, known);
  }
  return known.slots;
}

function copyStore(store: Store): Copy {
  if (isSparse(store.size, store.capacity)) {
    const slots = slotsIn(store);
    const columns = store.columns.map((column) => slots.map((slot) => column[slot]));
    return { table: new Table(columns, slots), saved: undefined };
  }
  const saved = store.save();
  const rows = saved && rowsOver(store.layout, saved);
  return { table: rows ? new Table(rows.columns, rows.bits) : Table.EMPTY, saved };
}

/** The stores know where the entities are, unless one of those has no component. */
function livingSlots({ storage: { entities, components } }: World): readonly number[] {
  const found = new Set<number>();
  for (const store of components) for (const slot of slotsIn(store)) found.add(slot);
  for (let slot = 1; found.size < entities.count && slot < entities.end; slot++)
    if (entities.ids[slot] > 0) found.add(slot);
  return Array.from(Int32Array.from(found).sort());
}

/** The table of the entities has one column, their ids. */
function copyEntities(world: World): Copy {
  const { entities } = world.storage;
  if (isSparse(entities.count, entities.end)) {
    const slots = livingSlots(world);
    return { table: new Table([slots.map((slot) => entities.ids[slot])], slots), saved: undefined };
  }
  const saved = entities.save();
  if (saved === undefined) return { table: Table.EMPTY, saved };
  const { ids } = saved;
  const bits = new Int32Array((ids.length + 31) >>> 5);
  for (let slot = 1; slot < ids.length; slot++) if (ids[slot] > 0) bits[slot >>> 5] |= 1 << slot;
  return { table: new Table([ids], bits), saved };
}

function copyOf(world: World, part: Store | Entities): Copy {
  const known = copies.get(part);
  if (known?.version === part.version) return known.copy;
  const copy = part instanceof Store ? copyStore(part) : copyEntities(world);
  copies.set(part, { version: part.version, copy });
  return copy;
}

/** The same object for as long as the part does not change. */
export function tableOf(world: World, part: Store | Entities): Table {
  return copyOf(world, part).table;
}

function restoreRows(store: Store, table: Table): void {
  for (const slot of slotsIn(store)) if (table.find(slot) < 0) store.delete(slot);
  const cells: unknown[] = [];
  table.slots.forEach((slot, row) => {
    for (let k = 0; k < table.columns.length; k++) cells[k] = table.columns[k][row];
    store.put(slot, cells);
  });
}

/** A predicted world never reuses a dead id, so only the living ones need to come back. */
function restoreIds(entities: Entities, now: Table, table: Table): void {
  for (const slot of now.changed(table)) {
    if (entities.ids[slot] > 0) entities.free(entities.ids[slot]);
    const row = table.find(slot);
    if (row >= 0) entities.claim(table.columns[0][row] as number);
  }
}

/** Saves all of a predicted world, between two ticks. Gives the function that brings it back. */
export function checkpoint(world: World): () => void {
  const { parts, entities } = world.storage;
  const hasTable = (part: Part): part is Store | Entities => part instanceof Store || part === entities;
  const kept = parts.map((part) => (hasTable(part) ? copyOf(world, part) : part.save()));
  return () => {
    // In the order in which they were made. Writing a row takes the "seen" tags off it, and those come later.
    parts.forEach((part, i) => {
      if (!hasTable(part) || i >= kept.length) return part.load(kept[i]);
      const copy = kept[i] as Copy;
      const known = copies.get(part);
      if (known?.copy === copy && known.version === part.version) return;
      if (!copy.table.packed || copy.table === Table.EMPTY) (part as Part).load(copy.saved);
      else if (part instanceof Store) restoreRows(part, copy.table);
      else restoreIds(part, tableOf(world, part), copy.table);
      copies.set(part, { version: part.version, copy });
    });
    world.schedules.abandonTick();
  };
}
