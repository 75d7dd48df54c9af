// Reads the sections that `server/replication/section-writer.ts` lays out.

import { isProvisional, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { Game } from "../../shared/game/game.ts";
import { check } from "../../shared/protocol/packed/bits.ts";
import { SECTIONS } from "../../shared/protocol/packed/report.ts";
import { grown, type SyncedTables, type Table } from "../../shared/protocol/packed/table.ts";
import type { ValueReader } from "../../shared/protocol/packed/value-reader.ts";
import { readRanks, TypeReader } from "./type-reader.ts";

interface Section {
  readonly types: readonly TypeReader[];
  /** The slots of the entities that the client holds, in rising order. */
  readonly held: Int32Array;
}

/** What a patch does to one slot, in all sections. */
interface Turnover {
  /** How many more sections hold it, and how many of those that held it no longer do. */
  came: number;
  went: number;
  id: number;
}

/** `held` without the ranks in `left`, and with the slots in `entered`. It copies in runs, as most stay. */
function merged(held: Int32Array, left: readonly number[], entered: readonly number[]): Int32Array {
  if (left.length + entered.length === 0) return held;
  const next = new Int32Array(held.length - left.length + entered.length);
  let end = 0;
  for (let i = 0, from = 0; i <= left.length; from = left[i++] + 1) {
    const run = held.subarray(from, left[i]);
    next.set(run, end);
    end += run.length;
  }
  for (let i = entered.length - 1; i >= 0; i--) {
    let at = 0;
    for (let high = end; at < high;) {
      const middle = (at + high) >>> 1;
      if (next[middle] < entered[i]) at = middle + 1;
      else high = middle;
    }
    check(at === end || next[at] !== entered[i], "an entity enters that is there");
    next.copyWithin(at + i + 1, at, end);
    next[at + i] = entered[i];
    end = at;
  }
  return next;
}

/** What the server has sent. A patch is read and checked to its end before any of it takes effect. */
export class PatchReader implements SyncedTables {
  tick = 0;
  ids: Float64Array = new Float64Array(32);
  readonly tables: readonly Table[];
  /** By index in `game.synced`. */
  readonly types: readonly TypeReader[];
  /** The slots in which the last patch may have begun or ended an entity. */
  turned: readonly number[] = [];
  #sections: readonly Section[] = [];
  /** By slot: how many sections hold it. */
  #holders: Uint8Array = new Uint8Array(32);
  readonly #turnover = new Map<number, Turnover>();

  constructor(game: Game) {
    this.types = game.synced.map(({ type }) => new TypeReader(type));
    this.tables = this.types.map(({ table }) => table);
  }

  /** Reads the rest of a packet. A `whole` patch replaces all that the client holds. */
  read(reader: ValueReader, whole: boolean, known: readonly unknown[]): void {
    if (this.#turnover.size > 0) this.#turnover.clear();
    for (const type of this.types) type.begin();
    const sections = (whole ? this.#startOver(reader) : this.#sections).map((section, i) => {
      if (i === SECTIONS - 1) reader.align();
      return section.types.length === 0 ? section : this.#section(reader, section, known);
    });
    reader.end();
    for (const type of this.types) type.resolve();
    for (const [slot, { came, went, id }] of this.#turnover)
      check(
        came === 0 || (this.#holders[slot] ?? 0) === went || this.ids[slot] === id,
        "two entities share a slot",
      );

    this.tick = reader.tick;
    this.#sections = sections;
    for (const type of this.types) type.commit();
    this.#commitEntities();
  }

  /** Each type's section is the server's to say, since a client's build may lack the rules that hide things. */
  #startOver(reader: ValueReader): Section[] {
    for (const section of this.#sections) for (const slot of section.held) this.#leave(section, slot);
    const places = this.types.map(() => reader.bits(2));
    check(!places.includes(SECTIONS), "a type is in no section");
    return Array.from({ length: SECTIONS }, (_, i) => ({
      types: this.types.filter((_, t) => places[t] === i),
      held: new Int32Array(0),
    }));
  }

  #section(reader: ValueReader, section: Section, known: readonly unknown[]): Section {
    const { types } = section;
    const left = readRanks(reader, section.held.length);
    for (const rank of left) this.#leave(section, section.held[rank]);
    const entered: number[] = [];
    let own: number[] = [];
    for (let count = reader.golomb(), slot = -1; count > 0; count--) {
      slot += reader.flag() ? reader.whole() + 2 : 1;
      this.#enter(slot, reader.entityAt(slot));
      entered.push(slot);
      if (!reader.flag()) own = readRanks(reader, types.length);
      for (const t of own) types[t].readRow(reader, slot, known);
    }
    const held = merged(section.held, left, entered);
    for (let t = -1, gap = reader.golomb(); gap > 0; gap = reader.golomb()) {
      check((t += gap) < types.length, "it names a type that is not synced");
      types[t].readNews(reader, held, known);
    }
    return held === section.held ? section : { types, held };
  }

  #turn(slot: number): Turnover {
    let turnover = this.#turnover.get(slot);
    if (turnover === undefined) this.#turnover.set(slot, (turnover = { came: 0, went: 0, id: 0 }));
    return turnover;
  }

  #leave({ types }: Section, slot: number): void {
    this.#turn(slot).went++;
    for (const type of types) type.remove(slot);
  }

  #enter(slot: number, id: number): void {
    const turnover = this.#turn(slot);
    check(turnover.came++ === 0 || turnover.id === id, "two entities share a slot");
    check(slot > 0 ? !isProvisional(id) : id === 0, "an id is out of range");
    turnover.id = id;
  }

  #commitEntities(): void {
    this.turned = [...this.#turnover.keys()];
    for (const [slot, { came, went, id }] of this.#turnover) {
      if (slot >= this.ids.length) {
        this.ids = grown(this.ids, Math.min(2 * slot, SLOT_MASK + 1));
        this.#holders = grown(this.#holders, this.ids.length);
      }
      this.#holders[slot] += came - went;
      if (came > 0 || this.#holders[slot] === 0) this.ids[slot] = id;
    }
  }
}
