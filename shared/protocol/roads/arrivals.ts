import { WINDOW } from "./wire.ts";

/** Passes each numbered frame on once, in order, whichever road brings it and however often. */
export class Arrivals {
  /** The number of the next frame to pass on. It wraps at 32 bits. */
  next = 0;
  readonly #early = new Map<number, Uint8Array>();
  readonly #deliver: (frame: Uint8Array) => void;

  constructor(deliver: (frame: Uint8Array) => void) {
    this.#deliver = deliver;
  }

  /** Takes the frame whose number is `ahead` past `next`. Gives false if that is outside the window. */
  take(ahead: number, frame: Uint8Array): boolean {
    if (ahead >= WINDOW) return false;
    // A copy, since a transport may take its memory back.
    if (ahead > 0) this.#early.set((this.next + ahead) | 0, new Uint8Array(frame));
    if (ahead !== 0) return true;
    for (let due: Uint8Array | undefined = frame; due !== undefined; due = this.#early.get(this.next)) {
      this.#early.delete(this.next);
      this.next = (this.next + 1) | 0;
      if (due.length > 0) this.#deliver(due);
    }
    return true;
  }
}
