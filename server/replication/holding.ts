import { grown } from "../../shared/protocol/packed/table.ts";

/** What `ages` holds for an entity that entered in this patch, and in the one before. Older ones have 0. */
export const ENTERED = 2;
export const FRESH = 1;

/** A set of slots that is emptied at no cost. One serves all clients in turn. */
export class SlotSet {
  /** The first `count` are its members, in the order added. */
  slots: Int32Array = new Int32Array(0);
  count = 0;
  /** Rises each time that it is emptied. */
  stamp = 0;
  #marks: Int32Array = new Int32Array(0);
  #mark = 0;

  /** Empties it, and makes room for the slots below `end`. */
  clear(end: number): this {
    if (end > this.#marks.length || this.#mark === 0x3fffffff) {
      this.#marks = new Int32Array(2 * end);
      this.slots = new Int32Array(2 * end);
      this.#mark = 0;
    }
    this.#mark++;
    this.stamp++;
    this.count = 0;
    return this;
  }

  has(slot: number): boolean {
    return this.#marks[slot] === this.#mark;
  }

  add(slot: number): void {
    if (this.#marks[slot] === this.#mark) return;
    this.#marks[slot] = this.#mark;
    this.slots[this.count++] = slot;
  }

  /** Makes `has` false, and leaves `slots` as it is. */
  strike(slot: number): void {
    this.#marks[slot] = 0;
  }
}

/** The entities of one section that a client holds. A patch names them by their rank: their index in `slots`. */
export class Holding {
  /** The first `count`, in rising order. */
  slots: Int32Array = new Int32Array(0);
  /** By rank. */
  ages: Uint8Array = new Uint8Array(0);
  count = 0;
  /** In this patch: the ranks that were given up, as they were before it, and how many entities came. */
  readonly left: number[] = [];
  entered = 0;
  #young = false;

  /** A patch in which the same entities are held. */
  keep(): void {
    if (this.left.length > 0) this.left.length = 0;
    if (this.#young) for (let rank = 0; rank < this.count; rank++) this.ages[rank] >>= 1;
    this.#young = this.entered > 0;
    this.entered = 0;
  }

  /** A patch after which it holds `wanted`, which is used up. A slot in `reborn` has another entity by now. */
  replace(wanted: SlotSet, reborn: SlotSet): void {
    const { left, count } = this;
    if (left.length > 0) left.length = 0;
    if (wanted.count > this.slots.length) {
      this.slots = grown(this.slots, 2 * wanted.count);
      this.ages = grown(this.ages, 2 * wanted.count);
    }
    const { slots, ages } = this;
    let kept = 0;
    for (let rank = 0; rank < count; rank++) {
      const slot = slots[rank];
      if (wanted.has(slot) && !reborn.has(slot)) {
        wanted.strike(slot);
        if (kept < rank) slots[kept] = slot;
        if (ages[kept] !== ages[rank] >> 1) ages[kept] = ages[rank] >> 1;
        kept++;
      } else {
        left.push(rank);
      }
    }
    this.count = wanted.count;
    this.entered = wanted.count - kept;
    this.#young = true;
    if (this.entered > 0) this.#merge(wanted, kept);
  }

  /** The rank of a slot, or -1. */
  rankOf(slot: number): number {
    let low = 0;
    for (let high = this.count; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.slots[middle] < slot) low = middle + 1;
      else high = middle;
    }
    return low < this.count && this.slots[low] === slot ? low : -1;
  }

  #merge(wanted: SlotSet, kept: number): void {
    const { slots, ages } = this;
    const coming = wanted.slots;
    let count = 0;
    for (let i = 0; i < wanted.count; i++) if (wanted.has(coming[i])) coming[count++] = coming[i];
    if (count > 1) coming.subarray(0, count).sort();
    for (let to = this.count - 1; count > 0; to--) {
      const old = kept > 0 && slots[kept - 1] > coming[count - 1];
      slots[to] = old ? slots[--kept] : coming[--count];
      ages[to] = old ? ages[kept] : ENTERED;
    }
  }
}
