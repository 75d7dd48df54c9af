import type { SlotCursor } from "../storage/row-reader.ts";
import type { Storage } from "../storage/world-storage.ts";
import type { Matcher } from "./matcher.ts";

/** One loop over the slots that matched when it began, and still match when their turn comes. */
export class Cursor implements SlotCursor {
  // Not `#` fields, whose longer bytecode would use up what the engine is willing to inline into the user's loop.
  declare readonly storage: Storage;
  declare private readonly matcher: Matcher;
  declare private readonly slots: readonly number[];
  /** The storage's shape for which `slots` is right, or -1 if each slot must be checked. */
  declare private readonly shape: number;
  declare private index: number;

  constructor(storage: Storage, matcher: Matcher) {
    this.storage = storage;
    this.matcher = matcher;
    this.slots = matcher.slots();
    this.shape = matcher.unanchored ? -1 : storage.shape;
    this.index = 0;
  }

  step(): number {
    if (this.shape !== this.storage.shape) this.skipStale();
    const slot = this.slots[this.index];
    if (slot !== 0) this.index++;
    return slot;
  }

  /** A loop with the whole world at hand may have changed what is still to come. */
  private skipStale(): void {
    const { slots, matcher } = this;
    while (slots[this.index] !== 0 && !matcher.matches(slots[this.index])) this.index++;
  }
}
