import { hasSlot } from "../../shared/ecs/storage/component-store.ts";
import type { SlotSet } from "./holding.ts";
import type { Tracker } from "./tracker.ts";

/** The synced types of one audience, and the entities that have any of them. */
export class Section {
  readonly trackers: readonly Tracker[];
  bits: Int32Array = new Int32Array(0);
  readonly columns = [];
  /** Whether this patch added or removed a row. */
  reshaped = false;

  constructor(trackers: readonly Tracker[]) {
    this.trackers = trackers;
  }

  /** After its trackers'. */
  update(): void {
    this.reshaped = this.trackers.some(({ reshaped }) => reshaped);
    if (!this.reshaped) return;
    const words = Math.max(...this.trackers.map(({ table }) => table.bits.length));
    const bits = (this.bits = words > this.bits.length ? new Int32Array(words) : this.bits.fill(0));
    for (const { table } of this.trackers)
      for (let word = 0; word < table.bits.length; word++) bits[word] |= table.bits[word];
  }

  has(slot: number): boolean {
    return hasSlot(this, slot);
  }

  addAll(into: SlotSet): SlotSet {
    const { bits } = this;
    for (let word = 0; word < bits.length; word++)
      for (let rest = bits[word]; rest !== 0; rest &= rest - 1)
        into.add(word * 32 + 31 - Math.clz32(rest & -rest));
    return into;
  }
}
