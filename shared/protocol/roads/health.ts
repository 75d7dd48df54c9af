import { SERIALS } from "./wire.ts";

/** How long an acknowledgement waits for a datagram that leaves anyway. */
const ACK_MS = { clean: 100, lossy: 30 } as const;
/** A link counts as lossy for this long after a datagram was missed. */
const LOSSY_MS = 20_000;
/** Until the first acknowledgement, the round trip is taken to be this. */
const FIRST_GUESS_MS = 600;
/** A round trip that has grown by this much is a queue in a full link, and no reason to wait longer. */
const QUEUE_MS = 350;
/** A channel is given up when acknowledgements stay late for this long, or are late this often. */
const LATE_MS = 1000;
const STRIKES = 4;
const STRIKE_MS = 10_000;

/** What is known of one channel: its round trip, whether it loses datagrams, and whether it is worth keeping. */
export class Health {
  /** Since when acknowledgements have been late, if they are. */
  lateSince: number | undefined;
  #smoothed = FIRST_GUESS_MS;
  #scatter = 0;
  #least = Infinity;
  #serial: number | undefined;
  #missedAt = -Infinity;
  #otherMisses = false;
  #strikes: number[] = [];

  /** How long a frame may wait for its acknowledgement. That leaves time for one to be lost. */
  get patience(): number {
    return Math.min(this.#smoothed + 4 * this.#scatter, this.#least + QUEUE_MS) + ACK_MS.clean + ACK_MS.lossy;
  }

  /** When the channel is given up, unless acknowledgements catch up first. */
  get hopelessAt(): number {
    return this.#strikes.length >= STRIKES ? -Infinity : (this.lateSince ?? Infinity) + LATE_MS;
  }

  /** Whether this side has missed a datagram lately. */
  misses(now: number): boolean {
    return now - this.#missedAt < LOSSY_MS;
  }

  /** Whether either side has. Loss seldom keeps to one direction, and the busier one shows it first. */
  lossy(now: number): boolean {
    return this.#otherMisses || this.misses(now);
  }

  ackDelay(now: number): number {
    return this.lossy(now) ? ACK_MS.lossy : ACK_MS.clean;
  }

  heard(serial: number, otherMisses: boolean, now: number): void {
    const step = (serial - (this.#serial ?? serial) + SERIALS) % SERIALS;
    if (step >= SERIALS / 2) return;
    if (step > 1) this.#missedAt = now;
    this.#serial = serial;
    this.#otherMisses = otherMisses;
  }

  /** A frame was acknowledged this long after it was sent. */
  measure(ms: number): void {
    const first = this.#least === Infinity;
    this.#scatter = first ? ms / 4 : this.#scatter + (Math.abs(ms - this.#smoothed) - this.#scatter) / 4;
    this.#smoothed = first ? ms : this.#smoothed + (ms - this.#smoothed) / 8;
    this.#least = Math.min(this.#least, ms);
  }

  /** Acknowledgements have become late. It is `ownFault` unless they wait for a frame on the WebSocket. */
  late(now: number, ownFault: boolean): void {
    this.lateSince = now;
    if (ownFault) this.#strikes = [...this.#strikes.filter((at) => now - at < STRIKE_MS), now];
  }
}
