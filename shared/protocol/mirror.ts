import type { MapSchema } from "@colyseus/schema";
import type { Entity } from "../ecs/storage/entities.ts";
import type { SyncRule } from "../game/sync.ts";
import { codecOf, type FieldCodec } from "./field-codec.ts";
import type { SyncedTables, Table } from "./packed/table.ts";
import type { SchemaClass, SchemaObject, StateSchema } from "./state-schema.ts";

/** One row as the schema state has it. */
export interface Mirrored {
  readonly entity: Entity;
  readonly entry: SchemaObject;
  readonly cells: unknown[];
}

/** Keeps one synced type's part of the schema state equal to its table, and writes only what differs. */
export class Mirror {
  readonly rule: SyncRule;
  /** By slot. */
  readonly rows: (Mirrored | undefined)[] = [];
  /** Told before a row leaves the state. */
  onDelete: ((row: Mirrored) => void) | undefined;
  #table: Table;
  readonly #root: SchemaObject;
  readonly #Entry: SchemaClass;
  readonly #codecs: FieldCodec[];
  #bits: Int32Array = new Int32Array(0);
  #version = -1;

  constructor(table: Table, rule: SyncRule, root: SchemaObject, Entry: SchemaClass) {
    this.rule = rule;
    this.#table = table;
    this.#root = root;
    this.#Entry = Entry;
    this.#codecs = rule.type.layout.types.map(codecOf);
  }

  follow(table: Table): void {
    this.#table = table;
    this.#version = -1;
  }

  update(ids: Float64Array): void {
    const { version, bits } = this.#table;
    if (version === this.#version) return;
    this.#version = version;
    if (bits.length > this.#bits.length) {
      const grown = new Int32Array(bits.length);
      grown.set(this.#bits);
      this.#bits = grown;
      while (this.rows.length < bits.length * 32) this.rows.push(undefined);
    }
    for (let word = 0; word < this.#bits.length; word++) {
      const now = word < bits.length ? bits[word] : 0;
      for (let rest = now | this.#bits[word]; rest !== 0; rest &= rest - 1) {
        const bit = rest & -rest;
        const slot = word * 32 + 31 - Math.clz32(bit);
        const row = this.rows[slot];
        if (row !== undefined && (now & bit) !== 0 && row.entity === ids[slot]) {
          this.#copyChanges(row, slot);
          continue;
        }
        if (row !== undefined) this.#delete(row, slot);
        if ((now & bit) !== 0) this.#add(ids[slot], slot);
      }
      this.#bits[word] = now;
    }
  }

  #copyChanges({ entry, cells }: Mirrored, slot: number): void {
    const { columns, layout } = this.#table;
    for (let k = 0; k < columns.length; k++) {
      const cell = columns[k][slot];
      if (cell === cells[k]) continue;
      cells[k] = cell;
      entry[layout.keys[k]] = this.#codecs[k].encode(cell);
    }
  }

  #add(entity: Entity, slot: number): void {
    const row: Mirrored = { entity, entry: new this.#Entry(), cells: [] };
    this.#copyChanges(row, slot);
    this.rows[slot] = row;
    if (slot === 0) this.#root[this.rule.type.name] = row.entry;
    else this.#map.set(String(entity), row.entry);
  }

  #delete(row: Mirrored, slot: number): void {
    this.onDelete?.(row);
    this.rows[slot] = undefined;
    if (slot === 0) this.#root[this.rule.type.name] = undefined;
    else this.#map.delete(String(row.entity));
  }

  get #map(): MapSchema<SchemaObject> {
    return this.#root[this.rule.type.name] as MapSchema<SchemaObject>;
  }
}

/** A Colyseus state that follows what was synced. */
export class MirroredState {
  readonly root: SchemaObject;
  readonly mirrors: readonly Mirror[];
  #source: SyncedTables;

  constructor({ Root, types }: StateSchema, source: SyncedTables) {
    this.root = new Root();
    this.mirrors = types.map(
      ({ index, rule, Entry }) => new Mirror(source.tables[index], rule, this.root, Entry),
    );
    this.#source = source;
  }

  /** Goes on with the tables of another game, whose schema is equal. */
  follow({ types }: StateSchema, source: SyncedTables): void {
    this.#source = source;
    this.mirrors.forEach((mirror, i) => mirror.follow(source.tables[types[i].index]));
  }

  update(): void {
    this.root.tick = this.#source.tick;
    for (const mirror of this.mirrors) mirror.update(this.#source.ids);
  }
}
