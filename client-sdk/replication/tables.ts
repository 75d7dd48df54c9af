// A client's worlds are indexed by the server's slots, and a client may hold a hundred entities of a hundred
// thousand. A store's own copy is as large as its highest slot. So a store that is mostly empty is copied and
// restored by its rows, and the others by their buffers. And where only a few of many rows change, a copy is
// the last one with those rows replaced, so that what stands still costs nothing.

import type { NumberArray } from "../../shared/ecs/fields/layout.ts";
import { type Column, rowsOver, Store } from "../../shared/ecs/storage/component-store.ts";
import type { Entities } from "../../shared/ecs/storage/entities.ts";
import type { Part } from "../../shared/ecs/storage/part.ts";
import type { World } from "../../shared/ecs/world.ts";
import { slotsOf, Table, union } from "./table.ts";

/** Copying a row by its cells costs about as much as copying this many slots in a block. */
const SLOTS_PER_ROW = 16;
/** A buffer for fewer slots is copied whole, however empty. */
const FEWEST_PACKED_SLOTS = 512;
/** A part with fewer rows is always copied whole. */
const FEWEST_EDITED_ROWS = 48;

/** With more writes than this between two copies, a whole copy is the quicker one. */
const mostWrites = (rows: number): number => 64 + (rows >>> 3);

/** One part of a world at one moment. */
interface Copy {
  readonly table: Table;
  /** What the part can load. Without it, the part is restored row by row. */
  readonly saved?: unknown;
  /** The free rows at the end of the columns, shared by all copies that are edits of one table. */
  readonly room?: { next: number; readonly end: number };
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
    return { table: new Table(columns, slots) };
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
    return { table: new Table([slots.map((slot) => entities.ids[slot])], slots) };
  }
  const saved = entities.save();
  if (saved === undefined) return { table: Table.EMPTY, saved };
  const { ids } = saved;
  const bits = new Int32Array((ids.length + 31) >>> 5);
  for (let slot = 1; slot < ids.length; slot++) if (ids[slot] > 0) bits[slot >>> 5] |= 1 << slot;
  return { table: new Table([ids], bits), saved };
}

/** The same copy, with room for `more` rows at the end of its columns. */
function withRoom({ table }: Copy, more: number): Copy {
  const next = table.packed ? table.slots.length : table.bits.length * 32;
  const columns = table.columns.map((column): Column => {
    if (Array.isArray(column)) return column.slice();
    const longer = new (column.constructor as new (length: number) => NumberArray)(next + more);
    longer.set(column);
    return longer;
  });
  const rows = table.packed ? table.slots : table.bits.slice();
  return { table: new Table(columns, rows), room: { next, end: next + more } };
}

/** `last` with the rows that were written since. Undefined once a whole new copy is the better one. */
function edited(
  { table, room }: Copy,
  part: Store | Entities,
  written: number[],
  size: number,
): Copy | undefined {
  const fresh = written.sort((a, b) => a - b).filter((slot, n) => n === 0 || slot !== written[n - 1]);
  const slots = union(table.edits?.slots ?? [], fresh);
  // Each copy walks all the edits so far, so old ones must not pile up.
  if (!room || room.next + fresh.length > room.end || slots.length > 4 * fresh.length + 16 + Math.sqrt(size))
    return undefined;
  const from = part instanceof Store ? part.columns : [part.ids];
  let n = 0;
  const rows = slots.map((slot) => {
    if (n === fresh.length || slot !== fresh[n]) return table.find(slot);
    n++;
    if (!(part instanceof Store ? part.has(slot) : part.ids[slot] > 0)) return -1;
    for (let k = 0; k < from.length; k++) table.columns[k][room.next] = from[k][slot];
    return room.next++;
  });
  return { table: new Table(table.columns, slots, { base: table.edits?.base ?? table, slots, rows }), room };
}

function remember(part: Part, copy: Copy, follow: boolean): Copy {
  copies.set(part, { version: part.version, copy });
  part.written = follow ? [] : undefined;
  return copy;
}

function copyOf(world: World, part: Store | Entities): Copy {
  const known = copies.get(part);
  if (known?.version === part.version) return known.copy;
  const size = part instanceof Store ? part.size : part.count;
  const writes = part.version - (known?.version ?? 0);
  const follow = size >= FEWEST_EDITED_ROWS && writes <= mostWrites(size);
  // A write to many rows at once moves the version and notes no slot.
  const written = follow && part.written?.length === writes ? part.written : undefined;
  const copy = known && written && edited(known.copy, part, written, size);
  if (copy) return remember(part, copy, follow);
  const whole = part instanceof Store ? copyStore(part) : copyEntities(world);
  return remember(part, written ? withRoom(whole, 8 * mostWrites(size)) : whole, follow);
}

/** The same object for as long as the part does not change. */
export function tableOf(world: World, part: Store | Entities): Table {
  return copyOf(world, part).table;
}

function restoreRows(store: Store, now: Table, table: Table): void {
  for (const slot of now.changed(table)) {
    const row = table.find(slot);
    if (row < 0) store.delete(slot);
    else
      store.put(
        slot,
        table.columns.map((column) => column[row]),
      );
  }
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
      if ("saved" in copy) (part as Part).load(copy.saved);
      else if (part instanceof Store) restoreRows(part, tableOf(world, part), copy.table);
      else restoreIds(part, tableOf(world, part), copy.table);
      remember(part, copy, part.written !== undefined);
    });
    world.schedules.abandonTick();
  };
}
