import type { Store } from "../../shared/ecs/storage/component-store.ts";
import type { Bits } from "../../shared/protocol/packed/bits.ts";
import { type Lanes, lanesOf } from "../../shared/protocol/packed/lanes.ts";
import { grown, Table } from "../../shared/protocol/packed/table.ts";
import { identical } from "../../shared/protocol/packed/value-forms.ts";
import type { SlotSet } from "./holding.ts";

/** What a row's `news` can say. */
export const ADDED = 1;
export const REMOVED = 2;
/** A cell changed in this patch, or in the last one and so was guessed to change again. */
export const CHANGED = 4;

/** One lane of one field, or the whole of a field that is not a number. */
export interface Track {
  /** The field's index. */
  readonly k: number;
  readonly lanes: Lanes | undefined;
  /** Whether the last change is a guess for the next. */
  readonly steady: boolean;
  /** By slot: the change in this patch, and in the one before. For what is not a number, 1 if there was one. */
  change: Int32Array;
  before: Int32Array;
  /** For what is not a number, by slot: the value before the change, and the change once it has been written. */
  readonly edits: Map<number, { readonly base: unknown; bits?: Bits }>;
}

const NONE = new Int32Array(0);
let widened = new Float64Array(0);

function widen(column: ArrayLike<number>): Float64Array {
  if (column instanceof Float64Array) return column;
  if (widened.length < column.length) widened = new Float64Array(2 * column.length);
  widened.set(column);
  return widened;
}

/** Finds what changed in one synced type since the last patch. That is done once for all clients. */
export class Tracker {
  readonly store: Store;
  readonly table: Table;
  readonly tracks: Track[];
  /** By slot. */
  news: Uint8Array = new Uint8Array(0);
  /** The first `touchedCount` are the slots with news, in no order. */
  touched: Int32Array = NONE;
  touchedCount = 0;
  /** Whether this patch added or removed a row. */
  reshaped = false;
  /** The bits sent to all clients for each field, and last for saying which rows they belong to. */
  readonly bits: Float64Array;
  /** For each field: how many values those bits held. */
  readonly values: Float64Array;
  #version = -1;

  constructor(store: Store) {
    const { layout } = store;
    this.store = store;
    this.table = new Table(layout);
    this.tracks = layout.types.flatMap((type, k) => {
      const lanes = layout.arrays[k] ? lanesOf(type) : undefined;
      const track = (): Track => ({
        k,
        lanes,
        steady: lanes?.steady ?? false,
        change: NONE,
        before: NONE,
        edits: new Map(),
      });
      return Array.from({ length: lanes?.count ?? 1 }, track);
    });
    this.bits = new Float64Array(layout.keys.length + 1);
    this.values = new Float64Array(layout.keys.length);
  }

  /** `reborn` are the slots that hold another entity than at the last patch. */
  update(reborn: SlotSet): void {
    const { store, table, tracks } = this;
    this.reshaped = false;
    if (this.touchedCount > 0) this.#age();
    if (store.version === this.#version) return;
    this.#version = store.version;
    table.version++;
    if (store.bits.length > table.bits.length) this.#grow();
    this.#findRows(reborn);
    for (let i = 0; i < tracks.length; i += tracks[i].lanes?.count ?? 1) {
      if (tracks[i].lanes === undefined) this.#findEdits(tracks[i]);
      else this.#findChanges(tracks[i], tracks[i].lanes?.count === 2 ? tracks[i + 1] : undefined);
    }
  }

  /** This patch's changes become the guess for the next. */
  #age(): void {
    const { touched, touchedCount, news } = this;
    for (let i = 0; i < touchedCount; i++) news[touched[i]] = 0;
    for (const { change, before, steady, edits } of this.tracks) {
      if (edits.size > 0) edits.clear();
      for (let i = 0; i < touchedCount; i++) {
        const slot = touched[i];
        if (steady && (before[slot] = change[slot]) !== 0) news[slot] = CHANGED;
        change[slot] = 0;
      }
    }
    let kept = 0;
    for (let i = 0; i < touchedCount; i++) if (news[touched[i]] !== 0) touched[kept++] = touched[i];
    this.touchedCount = kept;
  }

  #grow(): void {
    this.table.reserve(this.store.bits.length * 32);
    const { capacity } = this.table;
    this.news = grown(this.news, capacity);
    this.touched = grown(this.touched, capacity);
    for (const track of this.tracks) {
      track.change = grown(track.change, capacity);
      if (track.steady) track.before = grown(track.before, capacity);
    }
  }

  #note(slot: number, news: number): void {
    if (this.news[slot] === 0) this.touched[this.touchedCount++] = slot;
    this.news[slot] = news;
  }

  #findRows({ slots, count }: SlotSet): void {
    const { store, table } = this;
    for (let i = 0; i < count; i++) if (table.has(slots[i])) this.#reshape(slots[i]);
    for (let word = 0; word < table.bits.length; word++) {
      const now = word < store.bits.length ? store.bits[word] : 0;
      for (let rest = now ^ table.bits[word]; rest !== 0; rest &= rest - 1)
        this.#reshape(word * 32 + 31 - Math.clz32(rest & -rest));
    }
  }

  #reshape(slot: number): void {
    const present = this.store.has(slot);
    if (present) this.table.put(slot, this.store.cells(slot));
    else this.table.delete(slot);
    this.#note(slot, present ? ADDED : REMOVED);
    this.reshaped = true;
  }

  #findChanges(low: Track, high: Track | undefined): void {
    const { bits, columns } = this.table;
    const lanes = low.lanes as Lanes;
    const now = widen(this.store.columns[low.k] as ArrayLike<number>);
    const sent = columns[low.k] as Float64Array;
    for (let word = 0; word < bits.length; word++) {
      for (let rest = bits[word]; rest !== 0; rest &= rest - 1) {
        const slot = word * 32 + 31 - Math.clz32(rest & -rest);
        const cell = now[slot];
        const old = sent[slot];
        if (cell === old) continue;
        sent[slot] = cell;
        low.change[slot] = lanes.low(cell) - lanes.low(old);
        if (high !== undefined) high.change[slot] = lanes.high(cell) - lanes.high(old);
        this.#note(slot, CHANGED);
      }
    }
  }

  #findEdits({ k, change, edits }: Track): void {
    const { bits, columns } = this.table;
    const now = this.store.columns[k] as unknown[];
    const sent = columns[k] as unknown[];
    for (let word = 0; word < bits.length; word++) {
      for (let rest = bits[word]; rest !== 0; rest &= rest - 1) {
        const slot = word * 32 + 31 - Math.clz32(rest & -rest);
        const base = sent[slot];
        if (now[slot] === base) continue;
        sent[slot] = now[slot];
        if (identical(now[slot], base)) continue;
        change[slot] = 1;
        edits.set(slot, { base });
        this.#note(slot, CHANGED);
      }
    }
  }
}
