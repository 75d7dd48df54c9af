import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { type Column, eachSlot, hasSlot, type Rows } from "../../shared/ecs/storage/component-store.ts";

const NONE: readonly number[] = [];
const NO_BITS = new Int32Array(0);

let serials = 0;
/** A bitset of the slots that differ. It is all zero between comparisons. */
let marks = new Int32Array(0);

/** How a table differs from the one whose columns it shares. */
export interface Edits {
  readonly base: Table;
  /** Ascending. */
  readonly slots: readonly number[];
  /** For each of those: where its cells are in the columns, or -1 if it has no row. */
  readonly rows: readonly number[];
}

/**
 * An immutable copy of one type's rows. A dense table has a cell for each slot, as a store does. A packed one
 * has cells for its rows only, so that its size does not depend on the slots that the server has given out.
 * An edited one is another table with a few rows replaced. Those are kept at the end of the same columns.
 */
export class Table {
  static readonly EMPTY: Table = new Table([], NONE);

  readonly columns: readonly Column[];
  /** Empty unless the table is dense. */
  readonly bits: Int32Array;
  readonly packed: boolean;
  readonly edits: Edits | undefined;
  readonly #serial = ++serials;
  #slots: readonly number[] | undefined;
  /** The last comparison, so that two tables which stand still are compared once. */
  #comparedWith = 0;
  #changed = NONE;

  /** `rows` is the bitset of a dense table, or the ascending slots of a packed one. */
  constructor(columns: readonly Column[], rows: Int32Array | readonly number[], edits?: Edits) {
    this.columns = columns;
    this.edits = edits;
    this.packed = !(rows instanceof Int32Array);
    this.bits = rows instanceof Int32Array ? rows : NO_BITS;
    this.#slots = rows instanceof Int32Array || edits ? undefined : rows;
  }

  /** The slots that have a row, in order. */
  get slots(): readonly number[] {
    const { edits } = this;
    return (this.#slots ??= edits
      ? union(edits.base.slots, edits.slots).filter((slot) => this.find(slot) >= 0)
      : slotsOf(this));
  }

  /** Where a slot's cells are in the columns, or -1 if it has no row. */
  find(slot: number): number {
    if (!this.packed) return hasSlot(this, slot) ? slot : -1;
    const { edits } = this;
    if (edits === undefined) return search(this.slots, slot);
    const n = search(edits.slots, slot);
    return n < 0 ? edits.base.find(slot) : edits.rows[n];
  }

  /** Whether both tables lack the slot, or have equal cells in it. */
  sameAt(other: Table, slot: number): boolean {
    const ours = this.find(slot);
    const theirs = other.find(slot);
    return ours < 0 || theirs < 0 ? ours === theirs : sameCells(this, ours, other, theirs);
  }

  /** The slots, in order, that only one of the tables has, or whose cells differ. */
  changed(other: Table): readonly number[] {
    if (other === this) return NONE;
    if (this.#comparedWith !== other.#serial) this.#changed = differing(this, other, true);
    this.#comparedWith = other.#serial;
    return this.#changed;
  }

  /** The slots, in order, that only one of the tables has. */
  reshaped(other: Table): readonly number[] {
    return other === this || (this.#slots !== undefined && this.#slots === other.#slots)
      ? NONE
      : differing(this, other, false);
  }
}

export function slotsOf(rows: Rows): number[] {
  const slots: number[] = [];
  eachSlot(rows, (slot) => slots.push(slot));
  return slots;
}

/** The place of a slot in an ascending list, or -1. */
function search(slots: readonly number[], slot: number): number {
  let low = 0;
  for (let high = slots.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (slots[middle] < slot) low = middle + 1;
    else high = middle;
  }
  return low < slots.length && slots[low] === slot ? low : -1;
}

/** Of two ascending lists. */
export function union(a: readonly number[], b: readonly number[]): readonly number[] {
  if (a === b || b.length === 0) return a;
  if (a.length === 0) return b;
  const both: number[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const slot = j === b.length || (i < a.length && a[i] < b[j]) ? a[i] : b[j];
    if (i < a.length && a[i] === slot) i++;
    if (j < b.length && b[j] === slot) j++;
    both.push(slot);
  }
  return both.length === a.length ? a : both;
}

function sameCells({ columns }: Table, ours: number, other: Table, theirs: number): boolean {
  for (let k = 0; k < columns.length; k++)
    if (!sameData(columns[k][ours], other.columns[k][theirs])) return false;
  return true;
}

function differing(a: Table, b: Table, byCells: boolean): readonly number[] {
  if (a.edits || b.edits) return differingEdits(a, b, byCells);
  return a.packed || b.packed ? differingRows(a, b, byCells) : differingColumns(a, b, byCells);
}

/** The two bases are compared once, and remember the result. After that, only the edits cost anything. */
function differingEdits(a: Table, b: Table, byCells: boolean): readonly number[] {
  const bases = (a.edits?.base ?? a).changed(b.edits?.base ?? b);
  return union(bases, union(a.edits?.slots ?? NONE, b.edits?.slots ?? NONE)).filter((slot) =>
    byCells ? !a.sameAt(b, slot) : a.find(slot) < 0 !== b.find(slot) < 0,
  );
}

function differingRows(a: Table, b: Table, byCells: boolean): readonly number[] {
  const found: number[] = [];
  const ours = a.slots;
  const theirs = b.slots;
  for (let i = 0, j = 0; i < ours.length || j < theirs.length;) {
    if (j === theirs.length || (i < ours.length && ours[i] < theirs[j])) found.push(ours[i++]);
    else if (i === ours.length || theirs[j] < ours[i]) found.push(theirs[j++]);
    else {
      const slot = ours[i];
      if (byCells && !sameCells(a, a.packed ? i : slot, b, b.packed ? j : slot)) found.push(slot);
      i++;
      j++;
    }
  }
  return found;
}

function differingColumns(a: Table, b: Table, byCells: boolean): readonly number[] {
  const shared = Math.min(a.bits.length, b.bits.length);
  const words = Math.max(a.bits.length, b.bits.length);
  if (marks.length < words) marks = new Int32Array(words);
  for (let k = 0; byCells && k < a.columns.length; k++) {
    const ours = a.columns[k];
    const end = Math.min(ours.length, b.columns[k].length, shared * 32);
    if (ours instanceof Float64Array) markDoubles(ours, b.columns[k] as Float64Array, end);
    else markCells(ours, b.columns[k], end);
  }
  let found: number[] | undefined;
  for (let word = 0; word < words; word++) {
    const ours = word < a.bits.length ? a.bits[word] : 0;
    const theirs = word < b.bits.length ? b.bits[word] : 0;
    // A slot with no row may still hold the cells of an old one.
    let rest = (ours ^ theirs) | (word < shared ? marks[word] & ours : 0);
    marks[word] = 0;
    for (; rest !== 0; rest &= rest - 1) (found ??= []).push(word * 32 + 31 - Math.clz32(rest & -rest));
  }
  return found ?? NONE;
}

/** Most columns are doubles. A loop that meets one kind of array is several times as fast. */
function markDoubles(a: Float64Array, b: Float64Array, end: number): void {
  for (let slot = 0; slot < end; slot++) if (a[slot] !== b[slot]) marks[slot >>> 5] |= 1 << slot;
}

function markCells(a: Column, b: Column, end: number): void {
  for (let slot = 0; slot < end; slot++)
    if (a[slot] !== b[slot] && !sameData(a[slot], b[slot])) marks[slot >>> 5] |= 1 << slot;
}
