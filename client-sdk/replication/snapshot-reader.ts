import type { StoredType } from "../../shared/ecs/storage/component.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import type { Part } from "../../shared/ecs/storage/part.ts";
import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import {
  hasSlot,
  readRow,
  type Rows,
  rowsOver,
  type SavedStore,
} from "../../shared/ecs/storage/component-store.ts";
import type { World } from "../../shared/ecs/world.ts";

export type Value = Readonly<Record<string, unknown>>;

const NO_ROWS: Rows = { bits: new Int32Array(0), columns: [] };
/** Neighbouring snapshots share what did not change, and so do their readers. */
const opened = new WeakMap<SavedStore, Rows>();

/** Reads a snapshot in place, without restoring it. */
export class SnapshotReader {
  readonly snapshot: Snapshot;
  readonly tick: number;
  /** By slot. Only values above 0 are living entities. */
  readonly ids: ArrayLike<number>;
  readonly #world: World;
  readonly #rows = new Map<StoredType, Rows>();

  constructor(world: World) {
    this.#world = world;
    this.snapshot = world.snapshot();
    this.tick = world.tick;
    this.ids = this.#saved<{ ids: Float64Array }>(world.storage.entities)?.ids ?? [0];
  }

  rows(type: StoredType): Rows {
    let rows = this.#rows.get(type);
    if (rows !== undefined) return rows;
    const saved = this.#saved<SavedStore>(this.#world.storage.store(type));
    rows = saved === undefined ? NO_ROWS : (opened.get(saved) ?? rowsOver(type.layout, saved));
    if (saved !== undefined) opened.set(saved, rows);
    this.#rows.set(type, rows);
    return rows;
  }

  /** A resource's entity is 0. */
  get<F extends Fields>(entity: Entity, type: StoredType<F>): Readonly<Values<F>> | undefined {
    const rows = this.rows(type);
    const slot = entity & SLOT_MASK;
    return this.ids[slot] === entity && hasSlot(rows, slot)
      ? (readRow(type.layout, rows, slot) as Values<F>)
      : undefined;
  }

  isAlive(entity: Entity): boolean {
    return entity > 0 && this.ids[entity & SLOT_MASK] === entity;
  }

  #saved<T>(part: Part): T | undefined {
    return this.snapshot.saved[this.snapshot.parts.indexOf(part)] as T | undefined;
  }
}
