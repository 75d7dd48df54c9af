import { PIECE_BYTES, pieceOf } from "../../shared/protocol/packed/pieces.ts";

/** At most this many pieces are on their way, so that a socket's pings never wait long behind them. */
const WINDOW = 8;

/**
 * Sends a large packet, such as a first state, as fast as its client takes it. The packets that follow wait their
 * turn, and go the same way until the client has caught up.
 */
export class Stream {
  readonly #waiting: Uint8Array[] = [];
  /** Of the first that waits. */
  #offset = 0;
  #bytes = 0;
  #largest = 0;
  #unanswered = 0;

  get busy(): boolean {
    return this.#waiting.length > 0;
  }

  /**
   * The bytes that wait, beyond twice the largest packet. While one is sent, a client that reads faster than the
   * patches come falls behind by less than its size.
   */
  get overdue(): number {
    return Math.max(0, this.#bytes - 2 * this.#largest);
  }

  /** At most this much has left in pieces, and has not been answered. */
  get underWay(): number {
    return this.#unanswered * PIECE_BYTES;
  }

  /** Tells whether the packet has to go this way. */
  take(packet: Uint8Array): boolean {
    if (!this.busy && packet.length <= PIECE_BYTES) return false;
    this.#largest = Math.max(this.busy ? this.#largest : 0, packet.length);
    this.#bytes += packet.length;
    this.#waiting.push(packet);
    return true;
  }

  /** Takes a client's answer, and tells whether a piece was waiting for one. */
  answered(): boolean {
    return this.#unanswered > 0 && this.#unanswered-- > 0;
  }

  /** The pieces that may leave now. */
  next(): Uint8Array[] {
    const pieces: Uint8Array[] = [];
    for (; this.busy && this.#unanswered < WINDOW; this.#unanswered++) {
      const [packet] = this.#waiting;
      pieces.push(pieceOf(packet, this.#offset));
      this.#bytes -= Math.min(PIECE_BYTES, packet.length - this.#offset);
      if ((this.#offset += PIECE_BYTES) < packet.length) continue;
      this.#offset = 0;
      this.#waiting.shift();
    }
    return pieces;
  }
}
