// What the two roads add to the frames that they carry. Numbers are big-endian.
//
//   datagram  1 bit that says "I have missed a datagram lately", and 7 that count this side's datagrams
//             in 16 bits, the number of the next frame that this side waits for
//             if it has frames: the first one's number in 16 bits, and for each number from there on a length and
//             the frame. A length takes 1 byte below 128, and else 2. A length of 0 skips a number
//   signal    on the WebSocket: FRAME.road, one of SIGNAL, which attempt it is about, and ASCII text
//   label     on the WebSocket: FRAME.road, LABEL or START, and a number in 32 bits

import { FRAME, newFrame } from "../frames.ts";

/** With the headers of SCTP, DTLS, UDP and IPv6, this fits the 1,280 bytes that every path carries. */
export const DATAGRAM_BYTES = 1100;
const HEAD_BYTES = 5;
/** A larger frame takes the WebSocket. */
export const LARGEST_FRAME = DATAGRAM_BYTES - HEAD_BYTES - 2;
/** At most this many frames wait for their acknowledgement, and so at most this many for their turn. */
export const WINDOW = 256;
export const SERIALS = 0x80;

/** The server says that it has a channel, the client offers, and the server answers. Either side can close it. */
export const SIGNAL = { available: 0, offer: 1, answer: 2, closed: 3 } as const;
/** The next frame on the WebSocket has this number. The frame itself is unchanged, so its size limit is too. */
export const LABEL = 4;
/** Takes a number with no frame, so that datagrams cannot overtake what the WebSocket carried without numbers. */
export const START = 5;

export interface Datagram {
  readonly lossy: boolean;
  readonly serial: number;
  readonly ack: number;
  readonly first: number;
  /** Undefined for a number that is skipped. */
  readonly frames: readonly (Uint8Array | undefined)[];
}

/** How far a 16-bit number is past `from`. Negative if it is before. */
export function distance(number: number, from: number): number {
  return ((number - from) << 16) >> 16;
}

/** The bytes that a frame, or a skipped number, takes in a datagram. */
export function sizeInDatagram(frame: Uint8Array | undefined): number {
  return frame === undefined ? 1 : frame.length + (frame.length < 0x80 ? 1 : 2);
}

export function writeDatagram({ lossy, serial, ack, first, frames }: Datagram): Uint8Array {
  let length = frames.length === 0 ? 3 : HEAD_BYTES;
  for (const frame of frames) length += sizeInDatagram(frame);
  const bytes = newFrame(length);
  bytes[0] = (lossy ? SERIALS : 0) | (serial % SERIALS);
  bytes[1] = ack >> 8;
  bytes[2] = ack;
  if (frames.length === 0) return bytes;
  bytes[3] = first >> 8;
  bytes[4] = first;
  let at = HEAD_BYTES;
  for (const frame of frames) {
    const size = frame?.length ?? 0;
    if (size >= 0x80) bytes[at++] = 0x80 | (size >> 8);
    bytes[at++] = size;
    if (frame) bytes.set(frame, at);
    at += size;
  }
  return bytes;
}

/** Gives undefined for junk. The frames are views of `bytes`. */
export function readDatagram(bytes: Uint8Array): Datagram | undefined {
  const { length } = bytes;
  if (length > DATAGRAM_BYTES || (length !== 3 && length <= HEAD_BYTES)) return undefined;
  const frames: (Uint8Array | undefined)[] = [];
  for (let at = HEAD_BYTES; at < length;) {
    let size = bytes[at++];
    if (size >= 0x80) size = ((size & 0x7f) << 8) | bytes[at++];
    if (at + size > length || frames.length === WINDOW) return undefined;
    frames.push(size === 0 ? undefined : bytes.subarray(at, (at += size)));
  }
  const [ack, first] = [(bytes[1] << 8) | bytes[2], (bytes[3] << 8) | bytes[4]];
  return { lossy: bytes[0] >= SERIALS, serial: bytes[0] % SERIALS, ack, first, frames };
}

export function signalFrame(kind: number, attempt: number, text = ""): Uint8Array {
  return Uint8Array.of(FRAME.road, kind, attempt, ...Array.from(text, (letter) => letter.charCodeAt(0)));
}

export function textOfSignal(frame: Uint8Array): string {
  return String.fromCharCode(...frame.subarray(3, DATAGRAM_BYTES));
}

export function labelFrame(kind: typeof LABEL | typeof START, number: number): Uint8Array {
  return Uint8Array.of(FRAME.road, kind, number >> 24, number >> 16, number >> 8, number);
}

/** Gives undefined for junk. */
export function numberOfLabel(frame: Uint8Array): number | undefined {
  return frame.length === 6 ? (frame[2] << 24) | (frame[3] << 16) | (frame[4] << 8) | frame[5] : undefined;
}
