import type { StoredType } from "../../shared/ecs/storage/component.ts";
import { check } from "../../shared/protocol/packed/bits.ts";
import { type Lanes, lanesOf } from "../../shared/protocol/packed/lanes.ts";
import { MANY_ROWS } from "../../shared/protocol/packed/report.ts";
import { grown, Table } from "../../shared/protocol/packed/table.ts";
import type { ValueReader } from "../../shared/protocol/packed/value-reader.ts";

const NO_SLOTS = new Int32Array(0);
const NO_VALUES = new Float64Array(0);
/** Above every slot. */
const END = 0x200000;

/** Numbers for some slots, in rising order of slot. */
class Sparse {
  slots: Int32Array = NO_SLOTS;
  values: Float64Array = NO_VALUES;
  count = 0;

  slotAt(index: number): number {
    return index < this.count ? this.slots[index] : END;
  }

  push(slot: number, value: number): void {
    if (this.count === this.slots.length) {
      this.slots = grown(this.slots, 2 * this.count + 8);
      this.values = grown(this.values, 2 * this.count + 8);
    }
    this.slots[this.count] = slot;
    this.values[this.count++] = value;
  }
}

const NOTHING = new Sparse();

/** One lane of one field, or the whole of a field that is not a number. */
class Track {
  readonly k: number;
  readonly lanes: Lanes | undefined;
  /** The changes of the last patch, which are the guess for this one. */
  before = new Sparse();
  changes = new Sparse();
  readonly misses = new Sparse();
  /** On a field's first lane: its new cells. */
  readonly cells = new Sparse();
  still = false;
  dense = false;
  order = -1;

  constructor(k: number, lanes: Lanes | undefined) {
    this.k = k;
    this.lanes = lanes;
  }
}

/** Rising numbers below `end`. */
export function readRanks(reader: ValueReader, end: number): number[] {
  const ranks: number[] = [];
  const count = reader.golomb();
  const order = count > 0 ? reader.golomb(1) : 0;
  for (let rank = -1; ranks.length < count; ranks.push(rank)) {
    rank += reader.golomb(order) + 1;
    check(rank < end, "it names a row that the client does not hold");
  }
  return ranks;
}

function readMiss(reader: ValueReader, order: number, dense: boolean): number {
  if (!dense) return reader.flag() ? ~reader.golomb(order) : (reader.golomb(order) + 1) | 0;
  const folded = reader.golomb(order + 1);
  return (folded >>> 1) ^ -(folded & 1);
}

/** One synced type's part of each patch. Nothing that it reads takes effect until `commit`. */
export class TypeReader {
  readonly table: Table;
  /** The slots whose rows the last patch added, changed or removed, each once. */
  touched: number[] = [];
  readonly #tracks: Track[];
  readonly #resource: boolean;
  /** What the patch does beside changing numbers. */
  readonly #removed = new Set<number>();
  #added: [slot: number, cells: unknown[]][] = [];
  #edited: [slot: number, k: number, cell: unknown][] = [];
  #base: unknown[] | undefined;
  /** Whether any number changed in the last patch, and whether this one has anything for the type. */
  #moving = false;
  #busy = false;
  /** The bits of `touched`. */
  #marks: Int32Array = NO_SLOTS;

  constructor(stored: StoredType) {
    const { layout, kind } = stored;
    this.#resource = kind === "resource";
    this.table = new Table(layout);
    this.#tracks = layout.types.flatMap((type, k) => {
      const lanes = layout.arrays[k] ? lanesOf(type) : undefined;
      return Array.from({ length: lanes?.count ?? 1 }, () => new Track(k, lanes));
    });
  }

  /** Forgets what was read of a patch, whether or not it was committed. */
  begin(): void {
    if (!this.#busy) return;
    this.#busy = false;
    if (this.#removed.size > 0) this.#removed.clear();
    if (this.#added.length > 0) this.#added = [];
    if (this.#edited.length > 0) this.#edited = [];
    this.#base = undefined;
    for (const track of this.#tracks) {
      track.misses.count = track.changes.count = track.cells.count = 0;
      track.still = false;
    }
  }

  remove(slot: number): void {
    if (!this.table.has(slot)) return;
    this.#busy = true;
    this.#removed.add(slot);
  }

  /** `known` are the large values that the client said it has. */
  readRow(reader: ValueReader, slot: number, known: readonly unknown[]): void {
    const { layout } = this.table;
    this.#busy = true;
    check(!this.#holds(slot) && (slot === 0) === this.#resource, "it adds a row where none can go");
    const values = layout.types.map((type, k) => {
      const recalled = slot === 0 && !layout.arrays[k] ? reader.golomb() : 0;
      check(recalled <= known.length, "it recalls a value that the client never had");
      return recalled > 0 ? known[recalled - 1] : reader.value(type, this.#base?.[k]);
    });
    this.#base = values;
    this.#added.push([slot, values.map((value, k) => layout.choices[k]?.indexOf(value) ?? value)]);
  }

  /** `held` are the slots by rank. */
  readNews(reader: ValueReader, held: Int32Array, known: readonly unknown[]): void {
    const { layout, columns } = this.table;
    const tracks = this.#tracks;
    this.#busy = true;
    if (reader.flag()) {
      for (const rank of readRanks(reader, held.length)) this.remove(held[rank]);
      for (const rank of readRanks(reader, held.length)) this.readRow(reader, held[rank], known);
    }
    let last = -1;
    tracks.forEach((track, j) => {
      let missed = reader.flag();
      track.still = missed && track.lanes?.steady === true && reader.flag();
      if (track.still) missed = reader.flag();
      track.order = missed ? (track.lanes ? reader.golomb(1) : 0) : -1;
      if (missed) last = j;
    });
    if (last < 0) return;
    const ranks = readRanks(reader, held.length);
    for (const track of tracks)
      track.dense = ranks.length >= MANY_ROWS && track.order >= 0 && !!track.lanes && reader.flag();
    for (const rank of ranks) {
      const slot = held[rank];
      check(this.#holds(slot), "it changes a row that is not there");
      for (let j = 0, none = true; j <= last; j++) {
        const { k, lanes, order, dense, misses } = tracks[j];
        if (order < 0 || !(dense || (none && j === last) || reader.flag())) continue;
        const miss = lanes ? readMiss(reader, order, dense) : 1;
        if (lanes) misses.push(slot, miss);
        else this.#edited.push([slot, k, reader.change(layout.types[k], columns[k][slot])]);
        none &&= miss === 0;
      }
    }
  }

  /** Works out the new numbers from the guesses and the misses. */
  resolve(): void {
    if (!this.#busy && !this.#moving) return;
    this.#busy = true;
    const tracks = this.#tracks;
    for (const track of tracks) if (track.lanes) this.#addGuesses(track);
    for (let j = 0; j < tracks.length; j += tracks[j].lanes?.count ?? 1)
      if (tracks[j].lanes)
        this.#findCells(tracks[j], tracks[j].lanes?.count === 2 ? tracks[j + 1].changes : NOTHING);
  }

  commit(): void {
    const { table } = this;
    if (this.touched.length > 0) this.touched = [];
    if (!this.#busy) return;
    for (const slot of this.#removed) table.delete(slot);
    for (const [slot, cells] of this.#added) table.put(slot, cells);
    if (this.#marks.length < table.bits.length) this.#marks = new Int32Array(table.bits.length);
    for (const slot of this.#removed) this.#touch(slot);
    for (const [slot] of this.#added) this.#touch(slot);
    for (const [slot, k, cell] of this.#edited) table.columns[k][this.#touch(slot)] = cell;
    this.#moving = false;
    for (const track of this.#tracks) {
      const { slots, values, count } = track.cells;
      const column = table.columns[track.k] as Float64Array;
      for (let i = 0; i < count; i++) column[this.#touch(slots[i])] = values[i];
      if (!track.lanes?.steady) continue;
      [track.before, track.changes] = [track.changes, track.before];
      this.#moving ||= track.before.count > 0;
    }
    for (const slot of this.touched) this.#marks[slot >>> 5] = 0;
    if (this.touched.length > 0) table.version++;
  }

  #holds(slot: number): boolean {
    return this.table.has(slot) && (this.#removed.size === 0 || !this.#removed.has(slot));
  }

  #touch(slot: number): number {
    if ((this.#marks[slot >>> 5] & (1 << slot)) === 0) this.touched.push(slot);
    this.#marks[slot >>> 5] |= 1 << slot;
    return slot;
  }

  #addGuesses({ before, still, misses, changes }: Track): void {
    const guesses = still ? NOTHING : before;
    const removed = this.#removed;
    for (let g = 0, m = 0; g < guesses.count || m < misses.count;) {
      const slot = Math.min(guesses.slotAt(g), misses.slotAt(m));
      const guess = guesses.slotAt(g) === slot ? guesses.values[g++] : 0;
      const change = (guess + (misses.slotAt(m) === slot ? misses.values[m++] : 0)) | 0;
      if (change !== 0 && (removed.size === 0 || !removed.has(slot))) changes.push(slot, change);
    }
  }

  #findCells({ k, lanes: given, changes: lows, cells }: Track, highs: Sparse): void {
    const lanes = given as Lanes;
    const column = this.table.columns[k] as Float64Array;
    for (let l = 0, h = 0; l < lows.count || h < highs.count;) {
      const slot = Math.min(lows.slotAt(l), highs.slotAt(h));
      const old = column[slot];
      const low = lanes.low(old) + (lows.slotAt(l) === slot ? lows.values[l++] : 0);
      const high =
        lanes.count === 1 ? 0 : lanes.high(old) + (highs.slotAt(h) === slot ? highs.values[h++] : 0);
      const cell = lanes.join(low | 0, high | 0);
      check(!Number.isNaN(cell), "a number is out of range");
      cells.push(slot, cell);
    }
  }
}
