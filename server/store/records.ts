// A log is a sequence of records, with one checkpoint at or near its start:
//
//   record   uint32 length, uint32 CRC-32, and that many bytes of MessagePack: a `Checkpoint` or a `Step`
//
// A newer build takes over what an older one wrote, so any change takes a new version, and old versions still load.

import { crc32 } from "node:zlib";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Outcome } from "../../shared/game/command.ts";
import type { Lineage } from "../../shared/protocol/packets.ts";
import { packPlain, unpackPlain } from "../../shared/protocol/plain-pack.ts";
import type { PackedFrame } from "../recording/format.ts";
import type { PackedSave } from "../saves/packed-save.ts";
import type { Company } from "../saves/resumption.ts";

export const STORE_VERSION = 1;
const HEAD_BYTES = 8;

export interface StoredCompany extends Company {
  /** Whether the room is joined by its id only. */
  readonly private: boolean;
}

/** A whole match at one tick. */
export interface Checkpoint {
  readonly version: number;
  /** That of the last step which it includes. */
  readonly number: number;
  readonly tick: number;
  readonly lineage: Lineage;
  /** The limits that the simulation depends on. */
  readonly maxRewind: number | undefined;
  readonly maxEntities: number | undefined;
  readonly save: PackedSave;
  readonly company: StoredCompany;
}

/** What has changed in one sender's commands. Entity 0 is the server. */
export type Settled = [sender: Entity, ack: number, unnamed: number, outcomes: Outcome[]];

/** What a match did after the step before. A tick with no frame had an empty one. */
export type Step = [
  number: number,
  lastTick: number,
  /** A frame of a paused match comes after its tick. */
  frames: [tick: number, frame: PackedFrame, paused?: true][],
  settled: Settled[],
  /** If it has changed. Its seats have no outcomes. */
  company?: StoredCompany,
];

export function sealRecord(record: Checkpoint | Step): Buffer {
  const body = packPlain(record);
  const sealed = Buffer.allocUnsafe(HEAD_BYTES + body.length);
  sealed.writeUInt32LE(body.length, 0);
  sealed.writeUInt32LE(crc32(body), 4);
  sealed.set(body, HEAD_BYTES);
  return sealed;
}

/** Undefined stands for a record that is damaged. One that was cut off is left out, since no player was told of it. */
function recordsIn(log: Buffer): (Checkpoint | Step | undefined)[] {
  const records: (Checkpoint | Step | undefined)[] = [];
  for (let at = 0; at + HEAD_BYTES < log.length;) {
    const [length, check] = [log.readUInt32LE(at), log.readUInt32LE(at + 4)];
    const body = log.subarray(at + HEAD_BYTES, (at += HEAD_BYTES + length));
    if (length === 0 || body.length < length) break;
    records.push(crc32(body) === check ? (unpackPlain(body) as Checkpoint | Step) : undefined);
  }
  return records;
}

export interface StoredMatch {
  readonly checkpoint: Checkpoint;
  /** Those after the checkpoint, with no gap. */
  readonly steps: readonly Step[];
  /** Whether a record was damaged. */
  readonly damaged: boolean;
  /** Whether there are later steps that cannot be reached. */
  readonly broken: boolean;
}

/** The last good checkpoint in a match's logs, and what follows it. Undefined if none is good. */
export function readLogs(logs: readonly Buffer[]): StoredMatch | undefined {
  const records = logs.flatMap(recordsIn);
  const checkpoint = records.findLast(
    (each): each is Checkpoint => each !== undefined && !Array.isArray(each),
  );
  if (checkpoint === undefined) return undefined;
  const steps: Step[] = [];
  let broken = records.at(-1) === undefined;
  if (checkpoint.version === STORE_VERSION) {
    for (const record of records.slice(records.indexOf(checkpoint))) {
      if (!Array.isArray(record)) continue;
      const next = checkpoint.number + steps.length + 1;
      if (record[0] === next) steps.push(record);
      else if (record[0] > next) broken = true;
    }
  }
  return { checkpoint, steps, damaged: records.includes(undefined), broken };
}
