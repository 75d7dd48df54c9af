// The SDK's commonest packet: FRAME.packed, the stamp in 16 bits, the sequence number, the tick, and each field.
// If a field holds a provisional id, the causes that such ids stand for follow: their number, and each as text.

import { holdsEntities, mapEntities } from "../../ecs/fields/entity-references.ts";
import type { Fields } from "../../ecs/fields/field.ts";
import { isProvisional } from "../../ecs/storage/entities.ts";
import { FRAME, newFrame } from "../frames.ts";
import type { Entries } from "./value-forms.ts";
import { ValueReader } from "./value-reader.ts";
import { ValueWriter } from "./value-writer.ts";

export interface InputPacket {
  readonly stamp: number;
  readonly sequence: number;
  readonly tick: number;
  readonly values: Entries;
  readonly causes?: readonly string[];
}

const MAX_CAUSES = 64;

function namesSpawns(fields: Fields, values: Entries): boolean {
  let names = false;
  for (const key in fields) {
    const { type } = fields[key];
    if (holdsEntities(type)) mapEntities(type, values[key], (entity) => (names ||= isProvisional(entity)));
  }
  return names;
}

const writer = new ValueWriter();
writer.chained = false;

export function inputFrame(
  fields: Fields,
  { stamp, sequence, tick, values, causes = [] }: InputPacket,
): Uint8Array {
  const out = writer.reset();
  out.bits(FRAME.packed, 8);
  out.bits(stamp, 16);
  out.whole(sequence);
  out.signed(tick);
  out.record(fields, values);
  if (namesSpawns(fields, values)) {
    if (causes.length > MAX_CAUSES)
      throw new Error(`input: it names more than ${MAX_CAUSES} predicted spawns`);
    out.whole(causes.length);
    for (const cause of causes) out.text(cause);
  }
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
  const length = namesSpawns(fields, packet.values) ? from.whole() : 0;
  if (length > MAX_CAUSES) throw new Error(`it names more than ${MAX_CAUSES} predicted spawns`);
  const causes = Array.from({ length }, () => from.text());
  from.end();
  return length > 0 ? { ...packet, causes } : packet;
}
