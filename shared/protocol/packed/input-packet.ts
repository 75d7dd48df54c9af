// The SDK's commonest packet: FRAME.packed, the stamp in 16 bits, the sequence number, the tick, and each field.

import type { Fields } from "../../ecs/fields/field.ts";
import { FRAME, newFrame } from "../frames.ts";
import type { Entries } from "./value-forms.ts";
import { ValueReader } from "./value-reader.ts";
import { ValueWriter } from "./value-writer.ts";

export interface InputPacket {
  readonly stamp: number;
  readonly sequence: number;
  readonly tick: number;
  readonly values: Entries;
}

const writer = new ValueWriter();
writer.chained = false;

export function inputFrame(fields: Fields, { stamp, sequence, tick, values }: InputPacket): Uint8Array {
  const out = writer.reset();
  out.bits(FRAME.packed, 8);
  out.bits(stamp, 16);
  out.whole(sequence);
  out.signed(tick);
  out.record(fields, values);
  const bytes = out.finish();
  const frame = newFrame(bytes.length);
  frame.set(bytes);
  return frame;
}

/** Throws if the frame is damaged. The values fit their kinds, and may still be out of their fields' ranges. */
export function readInput(fields: Fields, frame: Uint8Array, maxDepth: number): InputPacket {
  const from = new ValueReader(frame, 1);
  from.chained = false;
  from.depth = maxDepth;
  const packet = {
    stamp: from.bits(16),
    sequence: from.whole(),
    tick: from.signed(),
    values: from.record(fields),
  };
  from.end();
  return packet;
}
