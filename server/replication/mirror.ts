import type { MapSchema } from "@colyseus/schema";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Store } from "../../shared/ecs/storage/component-store.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import { codecOf, type FieldCodec } from "../../shared/protocol/field-codec.ts";
import type { SchemaClass, SchemaObject } from "../../shared/protocol/state-schema.ts";

/** One row as the schema state has it. */
export interface Mirrored {
  readonly entity: Entity;
  readonly entry: SchemaObject;
  readonly cells: unknown[];
}

/** Keeps one synced type's part of the schema state equal to the world, and writes only what differs. */
export class Mirror {
  readonly rule: SyncRule;
  /** By slot. */
  readonly rows: (Mirrored | undefined)[] = [];
  /** Told before a row leaves the state. */
  onDelete: ((row: Mirrored) => void) | undefined;
  readonly #world: World;
  readonly #store: Store;
  readonly #root: SchemaObject;
  readonly #Entry: SchemaClass;
  readonly #codecs: FieldCodec[];
  #bits: Int32Array = new Int32Array(0);
  #version = -1;

  constructor(world: World, rule: SyncRule, root: SchemaObject, Entry: SchemaClass) {
    this.rule = rule;
    this.#world = world;
    this.#store = world.storage.store(rule.type);
    this.#root = root;
    this.#Entry = Entry;
    this.#codecs = rule.type.layout.types.map(codecOf);
  }

  update(): void {
    const { version, bits } = this.#store;
    if (version === this.#version) return;
    this.#version = version;
    if (bits.length > this.#bits.length) {
      const grown = new Int32Array(bits.length);
      grown.set(this.#bits);
      this.#bits = grown;
      while (this.rows.length < bits.length * 32) this.rows.push(undefined);
    }
    const { ids } = this.#world.storage.entities;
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
    const { columns, layout } = this.#store;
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
