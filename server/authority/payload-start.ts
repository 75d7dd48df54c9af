import { decode } from "@colyseus/schema";
import { FRAME } from "../../shared/protocol/frames.ts";

/** The bits of a frame's first byte that give its kind. The others are Colyseus's modifiers. */
const KIND = 0x1f;

/**
 * Where the MessagePack that Colyseus would unpack starts: the frame's end if it has none, and -1 if what
 * comes before it is broken. It reads the head with the functions that Colyseus reads it with.
 */
export function payloadStart(frame: Uint8Array): number {
  const kind = frame[0] & KIND;
  if (kind !== FRAME.data && kind !== FRAME.request && kind !== FRAME.bytes) return frame.length;
  const at = { offset: 1 };
  if (kind === FRAME.request) decode.number(frame, at);
  // A string with a 16- or 32-bit length is no type, and reading one costs as much as its length claims.
  if (at.offset >= frame.length || frame[at.offset] === 0xda || frame[at.offset] === 0xdb) return -1;
  const type: unknown = decode.stringCheck(frame, at) ? decode.string(frame, at) : decode.number(frame, at);
  if (type === undefined || at.offset > frame.length) return -1;
  return kind === FRAME.bytes ? frame.length : at.offset;
}
