import { STAMP_WRAP } from "../../shared/protocol/packets.ts";

/** Two clocks drift apart by far less than this share of the time that passes. */
const DRIFT = 0.001;

/** Tells from one client's stamps how long a packet was held up on its way. It needs no tick, so it works in a pause. */
export class Transit {
  /** The server's time minus the stamp, for a packet that was not held up. */
  #quickest: number | undefined;
  #measuredAt = 0;

  /** The milliseconds by which this packet was slower than the quickest. */
  delayOf(stamp: number, now: number): number {
    const offset = now - stamp;
    const quickest =
      (this.#quickest ?? offset) + (this.#quickest === undefined ? 0 : DRIFT * (now - this.#measuredAt));
    const delay = offset - quickest - STAMP_WRAP * Math.round((offset - quickest) / STAMP_WRAP);
    this.#quickest = delay < 0 ? offset : quickest;
    this.#measuredAt = now;
    return Math.max(0, delay);
  }
}
