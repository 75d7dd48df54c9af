import { packPlain, unpackPlain } from "./plain-pack.ts";

/** The first byte of a frame. The last three are Rollcast's own, and the others Colyseus's. */
export const FRAME = {
  join: 10,
  error: 11,
  data: 13,
  state: 14,
  patch: 15,
  bytes: 17,
  request: 21,
  road: 29,
  piece: 30,
  packed: 31,
} as const;

/** The SDK adds this byte to Colyseus's answer to a join, so that the room sends it no Colyseus state. */
export const SDK_MARK = 1;

/** Why a room closed a connection. A client does not reconnect after these. */
export const CLOSE = {
  left: 4000,
  shutdown: 4001,
  /** Colyseus's code for a reconnect that failed. */
  noSeat: 4003,
  /** Colyseus's code after which a client does reconnect. */
  moved: 4010,
  ended: 4100,
  kicked: 4101,
  differentGame: 4102,
  badMessage: 4103,
  tooManyMessages: 4104,
  tooSlow: 4105,
  failed: 4106,
  takenOver: 4107,
} as const;

/** The message type of the SDK's MessagePack packets. Stock clients ignore types with "__". */
export const PACKET_TYPE = "__r";
const PACKET_HEAD = [FRAME.bytes, 0xa3, 0x5f, 0x5f, 0x72];

/** Frames are cut from one buffer until it is used up, since a buffer of its own would cost each more than its send. */
const SLAB_BYTES = 16 * 1024;
let slab = new Uint8Array(0);
let used = 0;

export function newFrame(length: number): Uint8Array {
  if (length > SLAB_BYTES / 4) return new Uint8Array(length);
  if (used + length > slab.length) [slab, used] = [new Uint8Array(SLAB_BYTES), 0];
  return slab.subarray(used, (used += length));
}

/** A copy, because a transport may hold a frame for longer than the packer leaves its buffer alone. */
function frameOf(head: readonly number[], value: unknown): Uint8Array {
  const body = packPlain(value);
  const frame = newFrame(head.length + body.length);
  frame.set(head);
  frame.set(body, head.length);
  return frame;
}

export function packetFrame(packet: readonly unknown[]): Uint8Array {
  return frameOf(PACKET_HEAD, packet);
}

/** A message as `room.send(type, payload)` makes it. The type is ASCII, and under 32 characters. */
export function messageFrame(type: string, payload: unknown): Uint8Array {
  return frameOf(
    [FRAME.data, 0xa0 | type.length, ...Array.from(type, (letter) => letter.charCodeAt(0))],
    payload,
  );
}

/** Where a packet's body starts in its frame, or 0 if the frame is something else. */
export function packetStart(frame: Uint8Array): number {
  for (let i = 0; i < PACKET_HEAD.length; i++) if (frame[i] !== PACKET_HEAD[i]) return 0;
  return PACKET_HEAD.length;
}

export function unpackBody(body: Uint8Array): unknown {
  return unpackPlain(body);
}
