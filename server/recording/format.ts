// A recording is a sequence of msgpack values: the header, and then one envelope for each entry.
//
//   header    { format: "rollcast-recording", version }
//   envelope  [uint16: low half of the CRC-32 of the entry's length, uint32: CRC-32 of the entry, bin: the entry]
//
// The length has a check of its own, so that a damaged one cannot pass for a file that was cut off.

import { crc32 } from "node:zlib";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Description } from "../../shared/game/description.ts";
import { EMPTY_FRAME, type Frame, type Join, type Order } from "../../shared/game/frame.ts";
import { packPlain } from "../../shared/protocol/plain-pack.ts";
import type { Edit } from "../admin/edit.ts";
import type { MatchOpening } from "../saves/open-simulation.ts";
import type { PackedSave } from "../saves/packed-save.ts";
import type { Keyframe } from "./keyframe.ts";
import type { SumChanges } from "./sums.ts";

export const FORMAT = "rollcast-recording";
export const VERSION = 2;

export const START = 0;
export const TICK = 1;
export const EDIT = 2;
export const KEYFRAME = 3;
export const END = 4;
export const SAVE = 5;

export interface Start {
  readonly game: string;
  readonly tickRate: number;
  readonly description: Description;
  readonly roomId: string;
  /** ISO 8601. */
  readonly startedAt: string;
  readonly opening: MatchOpening;
}

type Payload = Readonly<Record<string, unknown>>;
type PackedOrder = [player: Entity, id: number, name: string, payload: Payload, due: number, rest: Payload];
export type PackedFrame =
  | null
  | [
      leaves: readonly Entity[],
      joins: readonly Join[],
      inputs: [Entity, Payload][],
      orders: PackedOrder[],
      rest?: Partial<Frame>,
    ];

/** A tick with no entry had an empty frame, and changed no checksum. */
export type Entry =
  | [kind: typeof START, tick: number, start: Start, sums: SumChanges]
  | [kind: typeof TICK, tick: number, frame: PackedFrame, sums: SumChanges, skipped?: readonly string[]]
  | [kind: typeof EDIT, afterTick: number, edit: Edit]
  // Format 1 has keyframes. Format 2 has saves in their place, each with every checksum in the order of their indices.
  | [kind: typeof KEYFRAME, tick: number, state: Keyframe]
  | [kind: typeof SAVE, tick: number, save: PackedSave, sums: SumChanges]
  | [kind: typeof END, lastTick: number, reason: string, failedFrame?: PackedFrame];

export const HEADER: Uint8Array = Buffer.from(packPlain({ format: FORMAT, version: VERSION }));

/** An envelope's bytes before the mark of its `bin`. */
export const CHECK_BYTES = 9;
/** By the bytes that hold its length. */
export const BIN_MARKS = new Map([
  [1, 0xc4],
  [2, 0xc5],
  [4, 0xc6],
]);

export const lengthCheck = (length: number): number => crc32(String(length)) & 0xffff;

export function seal(entry: Entry): Buffer {
  const body = packPlain(entry);
  const width = body.length < 0x100 ? 1 : body.length < 0x10000 ? 2 : 4;
  const envelope = Buffer.allocUnsafe(CHECK_BYTES + 1 + width + body.length);
  envelope.writeUInt16BE(0x93cd, 0);
  envelope.writeUInt16BE(lengthCheck(body.length), 2);
  envelope[4] = 0xce;
  envelope.writeUInt32BE(crc32(body), 5);
  envelope[CHECK_BYTES] = BIN_MARKS.get(width) as number;
  envelope.set(body, envelope.writeUIntBE(body.length, CHECK_BYTES + 1, width));
  return envelope;
}

export function packFrame(frame: Frame): PackedFrame {
  if (frame === EMPTY_FRAME) return null;
  const { leaves, joins, inputs, orders, ...seldom } = frame;
  const packed: PackedFrame = [
    leaves,
    joins,
    inputs.map(({ player, values }) => [player, values]),
    orders.map(({ player, id, name, payload, due, ...rest }) => [player, id, name, payload, due, rest]),
  ];
  if (Object.keys(seldom).length > 0) packed.push(seldom);
  return packed;
}

export function unpackFrame(packed: PackedFrame): Frame {
  if (packed === null) return EMPTY_FRAME;
  const [leaves, joins, inputs, orders, seldom] = packed;
  return {
    ...seldom,
    leaves,
    joins,
    inputs: inputs.map(([player, values]) => ({ player, values })),
    orders: orders.map(([player, id, name, payload, due, rest]): Order => ({
      ...rest,
      player,
      id,
      name,
      payload,
      due,
    })),
  };
}
