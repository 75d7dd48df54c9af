// A large packet travels in pieces, and the client answers each with the one byte FRAME.piece.
//
//   piece   FRAME.piece, in 32 bits how many bytes of the packet come after this piece, and its own bytes

import { FRAME } from "../frames.ts";
import { check } from "./bits.ts";

/** At 0.1 Mbit/s this still arrives well within the silence that a client takes for a dead connection. */
export const PIECE_BYTES = 16 * 1024;
const HEAD_BYTES = 5;
const MAX_PACKET_BYTES = 256 * 1024 * 1024;

export function pieceOf(packet: Uint8Array, from: number): Uint8Array {
  const bytes = packet.subarray(from, from + PIECE_BYTES);
  const piece = new Uint8Array(HEAD_BYTES + bytes.length);
  piece[0] = FRAME.piece;
  new DataView(piece.buffer).setUint32(1, packet.length - from - bytes.length);
  piece.set(bytes, HEAD_BYTES);
  return piece;
}

/** Puts a packet together again. It holds only what has arrived, whatever length the pieces claim. */
export class Assembly {
  received = 0;
  total = 0;
  #parts: Uint8Array[] = [];

  /** Gives the packet once its last piece has come. */
  add(piece: Uint8Array): Uint8Array | undefined {
    check(piece.length > HEAD_BYTES, "a piece is cut off");
    const left = new DataView(piece.buffer, piece.byteOffset).getUint32(1);
    const bytes = piece.slice(HEAD_BYTES);
    if (this.#parts.length === 0) [this.received, this.total] = [0, bytes.length + left];
    this.received += bytes.length;
    check(this.received + left === this.total && this.total <= MAX_PACKET_BYTES, "a piece does not fit");
    this.#parts.push(bytes);
    if (left > 0) return undefined;
    const packet = new Uint8Array(this.total);
    this.#parts.reduce((at, part) => (packet.set(part, at), at + part.length), 0);
    this.#parts = [];
    return packet;
  }
}
