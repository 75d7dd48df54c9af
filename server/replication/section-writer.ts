// A patch has a section for each audience: what a client sees, what it owns, and what all get. A type belongs to
// one. The last is written once for the room. A row is named by its entity's rank among those that the client holds
// of the section, so what the client does not hold leaves no trace in the bits.
//
//   ranks     a count, and if it is not 0, an order k and each gap in golomb(k)
//   section   ranks of the entities that leave, by the ranks before the patch
//             a count of entities that enter. For each: the gap to its slot, its generation, 1 if it has the types
//               of the one before or else 0 and their ranks, and its rows
//             for each type with news: the gap to it, and its news. Then 0
//   row       each field, against the last row of that type in this section of this patch, or else against zero
//   news      1 if rows come or go, with the ranks that lose one, the ranks that gain one, and those rows
//             for each track (a lane of a number, or another field), 0 if it is all as guessed. Else 1, and:
//               if it is steady: 1 if the guess is "no change" and not "the same change again", and then whether
//               any row differs from that. If any does, and it is a number: the order k of its misses
//             ranks of the rows in which some track missed. If they are many, for each number with misses: 1 if
//               it is dense, which means that nearly all those rows have one
//             for each of those rows, and each track that has misses: if it is dense, the miss with its sign as the
//               lowest bit, in golomb(k + 1). Else whether it missed here, left out where it must have, and then
//               the sign and golomb(k) size of the miss, or the edit
//
// An entity that entered in the last patch is guessed not to change, since its earlier change would tell where it
// was while hidden. Orders and guesses are chosen from the client's own rows, for the same reason.

import type { Bits } from "../../shared/protocol/packed/bits.ts";
import { digestOf } from "../../shared/protocol/packed/known-values.ts";
import { MANY_ROWS } from "../../shared/protocol/packed/report.ts";
import { ValueWriter } from "../../shared/protocol/packed/value-writer.ts";
import { ENTERED, type Holding } from "./holding.ts";
import { ADDED, CHANGED, REMOVED, type Track, type Tracker } from "./tracker.ts";

/** How many patches a client has had since it last held nothing, as far as that decides what it can be sent. */
export const WHOLE = 0;
export const SECOND = 1;
export const RUNNING = 2;

/** About what a miss costs beside its own bits: its sign, its share of a rank, and its length. */
const MISS_BITS = 4;
const NONE_KNOWN: readonly number[] = [];

const sizeOf = (miss: number): number => 32 - Math.clz32(miss < 0 ? ~miss : miss - 1);
/** The order of Golomb code for numbers of this total length. */
const orderOf = (bits: number, count: number): number => Math.min(30, Math.floor(bits / count));

/** Writes sections. It keeps nothing but scratch space, so one serves every room. */
export class SectionWriter {
  #out!: ValueWriter;
  #held!: Holding;
  #stage = RUNNING;
  #copies = 1;
  #known = NONE_KNOWN;
  readonly #edit = new ValueWriter();
  /** By type: the slot of the last row that was written whole, or -1. */
  #bases = new Int32Array(0);
  /** The ranks of one type's rows with news. */
  #rows = new Int32Array(0);
  #lost = new Int32Array(0);
  #gained = new Int32Array(0);
  /** Of `#rows`: each track's misses, one track after the other, and the ranks with any. */
  #misses = new Int32Array(0);
  #missing = new Int32Array(0);
  #any = new Uint8Array(0);
  /** By track: -1 if it has no misses, or else their order, and whether it is guessed not to change. */
  #orders = new Int32Array(0);
  #still = new Uint8Array(0);
  /** By track: its number of misses, and then 1 if it is dense. */
  #dense = new Int32Array(0);

  /** `copies` is how many clients get these bits. `known` are the digests of the large values that it has. */
  write(
    out: ValueWriter,
    trackers: readonly Tracker[],
    ids: Float64Array,
    held: Holding,
    stage: number,
    copies: number,
    known = NONE_KNOWN,
  ): void {
    this.#out = out;
    this.#held = held;
    this.#stage = stage;
    this.#copies = copies;
    this.#known = known;
    this.#reserve(held.count, trackers.length);
    for (let t = 0; t < trackers.length; t++) this.#bases[t] = -1;
    this.#ranks(held.left, stage === WHOLE ? 0 : held.left.length);
    this.#entries(trackers, ids);
    for (let t = 0, last = -1; t < trackers.length && stage !== WHOLE; t++)
      if (trackers[t].touchedCount > 0 && this.#news(trackers[t], t, t - last)) last = t;
    out.golomb(0);
  }

  #reserve(rows: number, types: number): void {
    if (types > this.#bases.length) this.#bases = new Int32Array(types);
    if (rows <= this.#rows.length) return;
    [this.#rows, this.#lost, this.#gained, this.#missing] = [0, 0, 0, 0].map(() => new Int32Array(2 * rows));
    this.#any = new Uint8Array(2 * rows);
  }

  #ranks(ranks: ArrayLike<number>, count: number): void {
    const out = this.#out;
    out.golomb(count);
    if (count === 0) return;
    let bits = 0;
    for (let i = 0, next = 0; i < count; next = ranks[i++] + 1) bits += 32 - Math.clz32(ranks[i] - next);
    const order = orderOf(bits, count);
    out.golomb(order, 1);
    for (let i = 0, next = 0; i < count; next = ranks[i++] + 1) out.golomb(ranks[i] - next, order);
  }

  #entries(trackers: readonly Tracker[], ids: Float64Array): void {
    const out = this.#out;
    const { slots, ages, count } = this.#held;
    const whole = this.#stage === WHOLE;
    const entered = whole ? count : this.#held.entered;
    out.golomb(entered);
    if (entered === 0) return;
    let types: number[] = [];
    for (let rank = 0, next = 0, left = entered; left > 0; rank++) {
      if (!whole && ages[rank] !== ENTERED) continue;
      left--;
      const slot = slots[rank];
      if (out.flag(slot > next)) out.whole(slot - next - 1);
      next = slot + 1;
      out.generation(ids[slot]);
      const own: number[] = [];
      for (let t = 0; t < trackers.length; t++) if (trackers[t].table.has(slot)) own.push(t);
      if (!out.flag(own.length === types.length && own.every((t, i) => t === types[i])))
        this.#ranks((types = own), own.length);
      for (const t of types) this.#row(trackers[t], t, slot);
    }
  }

  #row({ table, bits, values }: Tracker, t: number, slot: number): void {
    const out = this.#out;
    const { layout, columns } = table;
    const base = this.#bases[t];
    this.#bases[t] = slot;
    for (let k = 0; k < columns.length; k++) {
      const start = out.length;
      const value = layout.fromCell(k, columns[k][slot]);
      if (slot !== 0 || layout.arrays[k] || !this.#recalled(value))
        out.value(layout.types[k], value, base < 0 ? undefined : layout.fromCell(k, columns[k][base]));
      bits[k] += (out.length - start) * this.#copies;
      values[k] += this.#copies;
    }
  }

  /** Before a resource's text, list or data: 0, or 1 more than its index among those that the client has. */
  #recalled(value: unknown): boolean {
    const index = this.#known.length === 0 ? -1 : this.#known.indexOf(digestOf(value) ?? -1);
    this.#out.golomb(index + 1);
    return index >= 0;
  }

  /** Tells whether the type had any for this client. */
  #news(tracker: Tracker, t: number, gap: number): boolean {
    const out = this.#out;
    const { slots, ages } = this.#held;
    const { news, tracks, bits } = tracker;
    const [rows, lost, gained] = [this.#rows, this.#lost, this.#gained];
    let [changed, losses, gains] = [0, 0, 0];
    for (let i = 0, count = this.#find(tracker); i < count; i++) {
      const rank = rows[i];
      const what = ages[rank] === ENTERED ? 0 : news[slots[rank]];
      if (what === CHANGED) rows[changed++] = rank;
      else if (what === REMOVED) lost[losses++] = rank;
      else if (what === ADDED) gained[gains++] = rank;
    }
    if (changed + losses + gains === 0 || (!this.#guess(tracks, changed) && losses + gains === 0))
      return false;

    let start = out.length;
    let naming = 0;
    out.golomb(gap);
    if (out.flag(losses + gains > 0)) {
      this.#ranks(lost, losses);
      this.#ranks(gained, gains);
      naming = out.length - start;
      for (let i = 0; i < gains; i++) this.#row(tracker, t, slots[gained[i]]);
      start = out.length;
    }
    let last = -1;
    for (let j = 0; j < tracks.length; j++) {
      const [order, still] = [this.#orders[j], this.#still[j] === 1];
      if (!out.flag(order >= 0 || still)) continue;
      if (tracks[j].steady && out.flag(still)) out.flag(order >= 0);
      if (order >= 0 && tracks[j].lanes) out.golomb(order, 1);
      if (order >= 0) last = j;
    }
    let missing = 0;
    for (let i = 0; i < changed; i++) if (this.#any[i] === 1) this.#missing[missing++] = rows[i];
    if (last >= 0) this.#ranks(this.#missing, missing);
    for (let j = 0; j <= last; j++) {
      const may = missing >= MANY_ROWS && this.#orders[j] >= 0 && tracks[j].lanes !== undefined;
      this.#dense[j] =
        may &&
        out.flag(
          this.#orders[j] > 1 && this.#dense[j] * (this.#orders[j] + 2) > missing * (this.#orders[j] + 1),
        )
          ? 1
          : 0;
    }
    bits[bits.length - 1] += (naming + out.length - start) * this.#copies;
    for (let i = 0; i < changed; i++) if (this.#any[i] === 1) this.#missesOf(tracker, i, changed, last);
    return true;
  }

  /** Puts the ranks of the held rows with news in `#rows`, from whichever side is the shorter way. */
  #find({ news, touched, touchedCount }: Tracker): number {
    const held = this.#held;
    const { slots, count } = held;
    const rows = this.#rows;
    let found = 0;
    if (touchedCount * 32 < count) {
      for (let i = 0; i < touchedCount; i++) if ((rows[found] = held.rankOf(touched[i])) >= 0) found++;
      if (found > 1) rows.subarray(0, found).sort();
    } else {
      for (let rank = 0; rank < count && slots[rank] < news.length; rank++)
        if (news[slots[rank]] !== 0) rows[found++] = rank;
    }
    return found;
  }

  /** Chooses each track's guess, and works out its misses. Tells whether the client must be told anything. */
  #guess(tracks: readonly Track[], count: number): boolean {
    if (tracks.length * count > this.#misses.length) this.#misses = new Int32Array(2 * tracks.length * count);
    if (tracks.length > this.#orders.length) {
      this.#orders = new Int32Array(tracks.length);
      this.#still = new Uint8Array(tracks.length);
      this.#dense = new Int32Array(tracks.length);
    }
    const { slots, ages } = this.#held;
    const [rows, misses, any] = [this.#rows, this.#misses, this.#any];
    let told = false;
    for (let i = 0; i < count; i++) any[i] = 0;
    for (let j = 0; j < tracks.length; j++) {
      const { change, before, steady } = tracks[j];
      const guesses = steady && this.#stage === RUNNING;
      const at = j * count;
      let missed = 0;
      let missedBits = 0;
      let moved = 0;
      let movedBits = 0;
      for (let i = 0; i < count; i++) {
        const slot = slots[rows[i]];
        const step = change[slot];
        const miss = (misses[at + i] = guesses && ages[rows[i]] === 0 ? (step - before[slot]) | 0 : step);
        if (miss !== 0) {
          missed++;
          missedBits += sizeOf(miss);
        }
        if (step !== 0) {
          moved++;
          movedBits += sizeOf(step);
        }
      }
      const still = movedBits + MISS_BITS * moved < missedBits + MISS_BITS * missed;
      if (still) for (let i = 0; i < count; i++) misses[at + i] = change[slots[rows[i]]];
      if (still) [missed, missedBits] = [moved, movedBits];
      if (missed > 0) for (let i = 0; i < count; i++) if (misses[at + i] !== 0) any[i] = 1;
      this.#still[j] = still ? 1 : 0;
      this.#dense[j] = missed;
      this.#orders[j] = missed > 0 ? orderOf(missedBits, missed) : -1;
      told ||= still || missed > 0;
    }
    return told;
  }

  #missesOf(tracker: Tracker, i: number, count: number, last: number): void {
    const out = this.#out;
    const { tracks, bits, values } = tracker;
    let none = true;
    for (let j = 0; j <= last; j++) {
      const order = this.#orders[j];
      if (order < 0) continue;
      const start = out.length;
      const track = tracks[j];
      const miss = this.#misses[j * count + i];
      if (this.#dense[j] === 1) {
        out.golomb(((miss << 1) ^ (miss >> 31)) >>> 0, order + 1);
      } else if ((none && j === last) || out.flag(miss !== 0)) {
        if (track.lanes) out.golomb(out.flag(miss < 0) ? ~miss : miss - 1, order);
        else out.append(this.#editOf(tracker, track, this.#held.slots[this.#rows[i]]));
      }
      if (miss !== 0 && (j === 0 || tracks[j - 1].k !== track.k)) values[track.k] += this.#copies;
      none &&= miss === 0;
      bits[track.k] += (out.length - start) * this.#copies;
    }
  }

  #editOf({ table }: Tracker, { k, edits }: Track, slot: number): Bits {
    const edit = edits.get(slot) as { base: unknown; bits?: Bits };
    if (edit.bits !== undefined) return edit.bits;
    const writer = this.#edit.reset();
    writer.tick = this.#out.tick;
    writer.change(table.layout.types[k], table.columns[k][slot], edit.base);
    return (edit.bits = writer.copy());
  }
}
