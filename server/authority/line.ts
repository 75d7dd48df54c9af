import type { Gate } from "./gate.ts";
import { Stream } from "./stream.ts";

/** A connection, as the authority needs it. */
export interface Link {
  /** Sends Colyseus frames, in one write if it can. */
  send(frames: readonly Uint8Array[]): void;
  /** How much of what was sent the network has not taken yet. */
  queuedBytes(): number;
}

/** One connection's way out. It counts what leaves, and gives up on a client that does not read. */
export class Line {
  readonly #link: Link;
  readonly #gate: Gate;
  readonly #limit: number;
  readonly #traffic: { bytesOut: number };
  readonly #tooSlow: () => void;
  readonly #stream = new Stream();
  /** The bytes that may wait beyond the limit, until the network has caught up with them. */
  #grace = 0;

  constructor(link: Link, gate: Gate, limit: number, traffic: { bytesOut: number }, tooSlow: () => void) {
    this.#link = link;
    this.#gate = gate;
    this.#limit = limit;
    this.#traffic = traffic;
    this.#tooSlow = tooSlow;
  }

  /** Whether a packet that is sent now has to wait. */
  get behind(): boolean {
    return this.#stream.busy;
  }

  /** For a stock client's first state, which Colyseus sends whole. */
  allow(bytes: number): void {
    this.#grace = 2 * bytes;
  }

  send(frames: readonly Uint8Array[]): void {
    const queued = this.#link.queuedBytes();
    if (queued === 0) this.#grace = 0;
    // A patch that is left out would leave the client's state wrong for good, so the client goes instead.
    if (Math.max(queued - this.#grace - this.#stream.underWay, 0) + this.#stream.overdue > this.#limit)
      return this.#tooSlow();
    for (const frame of frames) this.#traffic.bytesOut += frame.length;
    if (frames.length === 0) return;
    // Above the link, so that a packet waits for the store whichever road it takes.
    if (this.#gate.holding) this.#gate.pass(() => this.#link.send(frames));
    else this.#link.send(frames);
  }

  /** Sends one of the SDK's packets, in pieces if it is large. */
  sendPacket(packet: Uint8Array): void {
    this.send(this.#stream.take(packet) ? this.#stream.next() : [packet]);
  }

  /** The client has taken a piece. Tells whether one was waiting for that. */
  pieceTaken(): boolean {
    if (!this.#stream.answered()) return false;
    this.send(this.#stream.next());
    return true;
  }
}
