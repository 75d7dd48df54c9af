import { type Accessors, accessorsOf } from "./accessors.ts";
import { type Entity, SLOT_MASK } from "./entities.ts";
import { EntityList, settled, settledColumn } from "./entity-list.ts";
import type { ComponentType, Lifecycle, StoredType } from "./component.ts";
import { mix, mixNumber, mixString, mixValue } from "../fields/hash.ts";
import type { Layout, NumberArray } from "../fields/layout.ts";
import type { Log } from "./log.ts";
import type { Observer } from "../lifecycle/observer.ts";
import { Part } from "./part.ts";
import { sameData } from "../fields/plain-data.ts";
import type { Storage } from "./world-storage.ts";

export type Column = NumberArray | unknown[];

/** The rows of one type, to read: those of a live store, or of a saved one. */
export interface Rows {
  readonly bits: Int32Array;
  readonly columns: readonly Column[];
}

/** For an index outside the world. It is not told of rows that are removed, or that an undo brings back. */
export interface RowWatcher {
  /** A row was added or changed. */
  written(slot: number): void;
  /** A restore has replaced every row. */
  reset(): void;
}

export interface SavedStore {
  readonly capacity: number;
  readonly size: number;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly sides: readonly (unknown[] | undefined)[];
}

const NO_BYTES = new Uint8Array(0);
const NO_BITS = new Int32Array(0);

/** The bitset comes first in a store's buffer, padded so that each column after it is aligned. */
function bitsetBytes(capacity: number): number {
  return ((capacity + 63) >>> 6) * 8;
}

export function rowsOver(layout: Layout, { capacity, bytes, sides }: Omit<SavedStore, "size">): Rows {
  let offset = bitsetBytes(capacity);
  const columns = layout.arrays.map((Numbers, k): Column => {
    if (Numbers === undefined) return sides[k] ?? [];
    offset += capacity * Numbers.BYTES_PER_ELEMENT;
    return new Numbers(bytes.buffer, offset - capacity * Numbers.BYTES_PER_ELEMENT, capacity);
  });
  return { bits: new Int32Array(bytes.buffer, 0, capacity >>> 5), columns };
}

export function hasSlot({ bits }: Rows, slot: number): boolean {
  const word = slot >>> 5;
  return word < bits.length && (bits[word] & (1 << slot)) !== 0;
}

/** Calls `visit` with each slot that has a row, in order. `visit` may delete that row. */
export function eachSlot({ bits }: Rows, visit: (slot: number) => void): void {
  for (let word = 0; word < bits.length; word++) {
    for (let rest = bits[word]; rest !== 0; rest &= rest - 1)
      visit(word * 32 + 31 - Math.clz32(rest & -rest));
  }
}

export function readRow(layout: Layout, { columns }: Rows, slot: number): Record<string, unknown> {
  return accessorsOf(layout).read(layout, columns, slot);
}

/**
 * One component's data in one world: a bitset of the slots that have it, and a column for each field, all
 * in one buffer. A resource is a store that uses slot 0 only. Nothing here checks values or runs hooks.
 */
export class Store extends Part<SavedStore> implements Rows {
  readonly type: StoredType;
  readonly layout: Layout;
  readonly accessors: Accessors;
  bits: Int32Array = NO_BITS;
  columns: readonly Column[];
  /** The columns by field name. The object stays, while its arrays are replaced as the store grows. */
  readonly byName: Record<string, Column> = {};
  capacity = 0;
  size = 0;
  /** Rises when the set of slots may have changed. */
  shape = 0;
  /** For each `added` or `changed` reader, a tag on the rows that it has seen. News takes the tag off. */
  readonly seenAdded: Store[] = [];
  readonly seenChanged: Store[] = [];
  /** For a tag of those lists: the store that it is about. */
  watches: { readonly store: Store; readonly news: "added" | "changed" } | undefined;
  writers: Store | undefined;
  /** Whether `seenChanged`, `writers` or a watcher needs to hear of writes. */
  tracked = false;
  removals: Log | undefined;
  readonly observers: Partial<Record<Lifecycle, Observer[]>> = {};
  /** Whether any hook or observer may run for this component. */
  reactive = false;
  /** Whether a row is only numbers and a bit: nothing is required with it, watches it or reacts to it. */
  bare: boolean;
  /** False for debugging data, which must not change a checksum. */
  hashed = true;
  /** Set while a loaded save's rows stand under a guessed type. It gives the store for the real one. */
  giveWay: ((real: StoredType) => Store) | undefined;
  #watcher: RowWatcher | undefined;
  #bytes: Uint8Array<ArrayBuffer> = NO_BYTES;
  /** The columns that are plain arrays. */
  #sides: readonly (unknown[] | undefined)[];

  constructor(storage: Storage, type: StoredType) {
    super(storage, type.name);
    this.type = type;
    this.layout = type.layout;
    this.accessors = type.accessors;
    this.columns = this.layout.keys.map((key) => (this.byName[key] = []));
    this.#sides = this.layout.arrays.map((array) => (array ? undefined : []));
    this.bare =
      type.kind === "component" &&
      (type as ComponentType).requires.length === 0 &&
      !this.layout.arrays.includes(undefined);
  }

  has(slot: number): boolean {
    const { bits } = this;
    return slot >>> 5 < bits.length && (bits[slot >>> 5] & (1 << slot)) !== 0;
  }

  read(slot: number): Record<string, unknown> {
    return this.accessors.read(this.layout, this.columns, slot);
  }

  cells(slot: number): unknown[] {
    return this.accessors.cells(this.columns, slot);
  }

  /** A live view of an entity's row. A resource's entity is 0. */
  view(entity: Entity): object {
    return new this.accessors.View(this, entity, -1);
  }

  /** Where a view's row is. A view that was kept too long must not reach whatever has taken its slot. */
  slotOf(entity: Entity): number {
    const slot = entity & SLOT_MASK;
    if (this.has(slot) && this.storage.entities.ids[slot] === entity) return slot;
    throw new Error(`${entity === 0 ? "the world" : `entity ${entity}`} no longer has ${this.layout.name}`);
  }

  /** What a view does with a value for a field. */
  assign(entity: Entity, k: number, value: unknown): void {
    this.write(this.slotOf(entity), k, this.layout.toCell(k, value));
  }

  /** Adds the row, or replaces its values. */
  put(slot: number, cells: readonly unknown[]): void {
    if (this.has(slot)) {
      for (let k = 0; k < cells.length; k++) this.write(slot, k, cells[k]);
      return;
    }
    if (slot >= this.capacity) this.#grow(slot);
    this.accessors.put(this.columns, slot, cells);
    this.bits[slot >>> 5] |= 1 << slot;
    this.#reshaped(1);
    this.written?.push(slot);
    if (this.storage.undo !== undefined) this.#journal(slot, undefined);
    if (this.tracked) this.noteChange(slot);
  }

  /** `put` for a bare store outside an attempt, small enough to be inlined. Gives false if it did nothing. */
  addBare(slot: number, cells: readonly unknown[]): boolean {
    const { bits, columns } = this;
    const word = slot >>> 5;
    if (word >= bits.length || (bits[word] & (1 << slot)) !== 0) return false;
    bits[word] |= 1 << slot;
    this.accessors.put(columns, slot, cells);
    this.#reshaped(1);
    this.written?.push(slot);
    return true;
  }

  /** `delete` likewise. */
  deleteBare(slot: number): void {
    const { bits } = this;
    const word = slot >>> 5;
    if (word >= bits.length || (bits[word] & (1 << slot)) === 0) return;
    bits[word] &= ~(1 << slot);
    this.#reshaped(-1);
    this.written?.push(slot);
  }

  /** `addBare` for the slots from `start` up to `end`, none of which has a row. */
  addRun(start: number, end: number, cells: readonly unknown[]): void {
    if (end > this.capacity) this.#grow(end - 1);
    for (let slot = start; slot < end; slot = (slot | 31) + 1)
      this.bits[slot >>> 5] |= (-1 >>> (32 - Math.min(32, end - slot))) << slot;
    this.columns.forEach((column, k) => column.fill(cells[k] as number, start, end));
    this.#reshaped(end - start);
  }

  /** `deleteBare` for the slots of a bitset. */
  deleteAll(slots: Int32Array): void {
    const { bits } = this;
    let deleted = 0;
    for (let word = 0; word < Math.min(bits.length, slots.length); word++) {
      for (let rest = bits[word] & slots[word]; rest !== 0; rest &= rest - 1) deleted++;
      bits[word] &= ~slots[word];
    }
    if (deleted > 0) this.#reshaped(-deleted);
  }

  /** Writing an equal value is no change. */
  write(slot: number, k: number, cell: unknown): void {
    const column = this.columns[k];
    const old = column[slot];
    if (old === cell || (typeof cell === "object" && sameData(old, cell))) return;
    if (this.storage.undo !== undefined) this.#journal(slot, this.cells(slot));
    column[slot] = cell;
    this.version++;
    this.written?.push(slot);
    if (this.tracked) this.noteChange(slot);
  }

  /** In the store of a relationship's lists: a row's list. */
  list(slot: number): readonly Entity[] {
    return settled(this.#lists[slot]) as readonly Entity[];
  }

  /** The same, in the form that is quick to search and to edit. Edit it only through `editList`. */
  openList(slot: number): EntityList {
    const cell = this.#lists[slot];
    if (cell instanceof EntityList && !cell.sparse) return cell;
    return (this.#lists[slot] = new EntityList(this.list(slot)));
  }

  /** `edit` gives the way to take its change back. */
  editList(slot: number, edit: (list: EntityList) => () => void): void {
    const list = this.openList(slot);
    const revert = edit(list);
    this.version++;
    this.written?.push(slot);
    this.storage.undo?.push(() => {
      revert();
      this.#lists[slot] = list;
      this.version++;
    });
    if (this.tracked) this.noteChange(slot);
  }

  delete(slot: number): void {
    if (!this.has(slot)) return;
    if (this.storage.undo !== undefined) this.#journal(slot, this.cells(slot));
    const { arrays } = this.layout;
    for (let k = 0; k < arrays.length; k++) if (arrays[k] === undefined) this.columns[k][slot] = undefined;
    this.bits[slot >>> 5] &= ~(1 << slot);
    this.#reshaped(-1);
    this.written?.push(slot);
    for (let i = 0; i < this.seenAdded.length; i++) this.seenAdded[i].delete(slot);
    if (!this.tracked) return;
    for (const seen of this.seenChanged) seen.delete(slot);
    this.writers?.delete(slot);
  }

  /** A store has one watcher. */
  watch(watcher: RowWatcher): void {
    this.#watcher = watcher;
    this.tracked = true;
    this.bare = false;
  }

  noteChange(slot: number): void {
    this.#watcher?.written(slot);
    for (const seen of this.seenChanged) seen.delete(slot);
    this.writers?.put(slot, [this.storage.actor]);
  }

  /** Makes this tag's slots those of `other`. */
  mirror(other: Store): void {
    // A tag is taken off with its row, so equal sizes mean equal sets.
    if (this.size === other.size) return;
    if (other.capacity > this.capacity) this.#grow(other.capacity - 1);
    this.touch();
    this.bits.set(other.bits);
    this.#reshaped(other.size - this.size);
  }

  hashRow(slot: number, seed: number): number {
    const { arrays } = this.layout;
    let hash = seed;
    for (let k = 0; k < arrays.length; k++) {
      const cell = this.columns[k][slot];
      hash = arrays[k] === undefined ? mixValue(hash, cell) : mixNumber(hash, cell as number);
    }
    return hash;
  }

  hash(): number {
    if (this.size === 0 || !this.hashed) return 0;
    const seed = mixString(0, this.key);
    let sum = 0;
    eachSlot(this, (slot) => (sum = (sum + this.hashRow(slot, mix(seed, slot))) | 0));
    return sum;
  }

  counterpart(storage: Storage): Part {
    const { watches } = this;
    const store = watches
      ? storage.seenTag(this.key.slice(1), watches.store.type, watches.news)
      : storage.store(this.type);
    store.hashed = this.hashed;
    return store;
  }

  protected copy(): SavedStore {
    const sides = this.#holdsLists ? [this.#lists.map(settled)] : this.#sides.map((side) => side?.slice());
    return { capacity: this.capacity, size: this.size, bytes: this.#bytes.slice(), sides };
  }

  protected overwrite(saved: SavedStore | undefined): void {
    this.#watcher?.reset();
    if (saved === undefined) {
      this.#allocate(0);
    } else {
      if (saved.capacity !== this.capacity) this.#allocate(saved.capacity);
      this.#bytes.set(saved.bytes);
      saved.sides.forEach((side, k) => {
        const column = this.#sides[k] as unknown[];
        if (side !== undefined) for (let slot = 0; slot < saved.capacity; slot++) column[slot] = side[slot];
      });
    }
    this.#reshaped((saved?.size ?? 0) - this.size);
  }

  get #holdsLists(): boolean {
    return this.type.relation?.list === this.type;
  }

  get #lists(): unknown[] {
    return this.#sides[0] as unknown[];
  }

  #reshaped(change: number): void {
    this.size += change;
    this.shape++;
    this.version++;
    this.storage.shape++;
  }

  #journal(slot: number, cells: unknown[] | undefined): void {
    const { storage } = this;
    storage.undo?.push(() => {
      // Tags and writers have entries of their own in the journal.
      const { tracked } = this;
      this.tracked = false;
      if (cells === undefined) this.delete(slot);
      else this.put(slot, cells);
      this.tracked = tracked;
    });
  }

  #grow(slot: number): void {
    const { bits, columns } = this;
    const sides = this.#sides;
    this.#allocate((Math.max(slot + 1, this.capacity * 1.5) + 31) & ~31);
    this.bits.set(bits);
    columns.forEach((old, k) => {
      const side = this.#sides[k];
      if (side === undefined) (this.columns[k] as NumberArray).set(old as NumberArray);
      else sides[k]?.forEach((cell, i) => (side[i] = cell));
    });
  }

  #allocate(capacity: number): void {
    const { arrays, keys } = this.layout;
    const rowBytes = arrays.reduce((sum, array) => sum + (array?.BYTES_PER_ELEMENT ?? 0), 0);
    const bytes = new Uint8Array(bitsetBytes(capacity) + capacity * rowBytes);
    const sides = arrays.map((array) => (array ? undefined : new Array<unknown>(capacity).fill(undefined)));
    this.#sides = sides;
    const rows = rowsOver(this.layout, {
      capacity,
      bytes,
      sides: this.#holdsLists ? [settledColumn(this.#lists)] : sides,
    });
    this.#bytes = bytes;
    this.capacity = capacity;
    this.bits = rows.bits;
    this.columns = rows.columns;
    keys.forEach((key, k) => (this.byName[key] = rows.columns[k]));
  }
}
