import { crc32 } from "node:zlib";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { unpackPlain } from "../../shared/protocol/plain-pack.ts";
import {
  BIN_MARKS,
  CHECK_BYTES,
  END,
  type Entry,
  FORMAT,
  HEADER,
  KEYFRAME,
  lengthCheck,
  SAVE,
  type Start,
  START,
  VERSION,
} from "./format.ts";

const WIDTHS = new Map([...BIN_MARKS].map(([width, mark]) => [mark, width]));
/** The header up to its version, which is the same in every format. */
const SIGNATURE = HEADER.subarray(0, -1);

/** The entries of a file, each unpacked when it is asked for. Throws if the file is damaged or no recording. */
export class Recording {
  readonly start: Start;
  readonly firstTick: number;
  readonly lastTick: number;
  /** Undefined if the file was cut off. */
  readonly end: Extract<Entry, [typeof END, ...unknown[]]> | undefined;
  readonly #bytes: Buffer;
  /** Where each entry starts and ends. */
  readonly #bounds: number[] = [];
  /** The indices of the entries that are saves. */
  readonly #saves: number[] = [];

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    const head = bytes.subarray(0, SIGNATURE.length);
    if (!head.equals(SIGNATURE.subarray(0, head.length))) throw new Error(`it is not a ${FORMAT}`);
    const version = bytes[SIGNATURE.length] ?? VERSION;
    if (version < 1 || version > VERSION)
      throw new Error(
        `it has format ${version}, and this Rollcast reads formats 1 to ${VERSION}; use a newer one`,
      );
    for (let at = HEADER.length; at < bytes.length;) at = this.#takeEnvelope(at);
    const [first, last] = [this.entry(0), this.entry(this.#bounds.length / 2 - 1)];
    if (first === undefined || last === undefined) throw new Error("it was cut off before its first entry");
    if (first[0] !== START || !isRecord(first[2])) throw new Error("it is damaged: it has no start");
    this.start = first[2];
    this.firstTick = first[1];
    this.lastTick = last[1];
    this.end = last[0] === END ? last : undefined;
  }

  entry(index: number): Entry | undefined {
    const [from, to] = [this.#bounds[2 * index], this.#bounds[2 * index + 1]];
    return from === undefined ? undefined : (unpackPlain(this.#bytes.subarray(from, to)) as Entry);
  }

  /** The tick of the first keyframe or save at or after `tick`, searching from the entry at `index`. */
  keyframeFrom(tick: number, index: number): number | undefined {
    for (let entry; (entry = this.entry(index)); index++)
      if ((entry[0] === KEYFRAME || entry[0] === SAVE) && entry[1] >= tick) return entry[1];
    return undefined;
  }

  /** The index of the last save at or before `tick`. */
  saveBefore(tick: number): number | undefined {
    let [low, high] = [0, this.#saves.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.entry(this.#saves[middle]) as Entry)[1] <= tick) low = middle + 1;
      else high = middle;
    }
    return this.#saves[low - 1];
  }

  /** Gives where the next one starts, which is past the end if this one was cut off. */
  #takeEnvelope(at: number): number {
    const bytes = this.#bytes;
    const damaged = (): number => {
      // After a power cut, a file system may leave zeros where the last writes should be.
      if (bytes.subarray(at).every((byte) => byte === 0)) return Infinity;
      throw new Error(`it is damaged at byte ${at}, in entry ${this.#bounds.length / 2 + 1}`);
    };
    if (bytes[at] !== 0x93) return damaged();
    if (at + CHECK_BYTES >= bytes.length) return Infinity;
    const width = WIDTHS.get(bytes[at + CHECK_BYTES]);
    if (width === undefined || bytes[at + 1] !== 0xcd || bytes[at + 4] !== 0xce) return damaged();
    const from = at + CHECK_BYTES + 1 + width;
    if (from > bytes.length) return Infinity;
    const to = from + bytes.readUIntBE(from - width, width);
    if (bytes.readUInt16BE(at + 2) !== lengthCheck(to - from)) return damaged();
    if (to > bytes.length) return Infinity;
    if (bytes.readUInt32BE(at + 5) !== crc32(bytes.subarray(from, to))) return damaged();
    // An entry is a short list, so its kind is its second byte.
    if (bytes[from + 1] === SAVE) this.#saves.push(this.#bounds.length / 2);
    this.#bounds.push(from, to);
    return to;
  }
}
