import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import { readRow } from "../../shared/ecs/storage/component-store.ts";
import type { StoredType } from "../../shared/ecs/storage/component.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import type { Table } from "./table.ts";
import { tableOf } from "./tables.ts";

export type Value = Readonly<Record<string, unknown>>;

const indices = new WeakMap<readonly SyncRule[], Map<StoredType, number>>();

/** The place of each type in `rules`. */
export function indicesOf(rules: readonly SyncRule[]): ReadonlyMap<StoredType, number> {
  let known = indices.get(rules);
  if (known === undefined) indices.set(rules, (known = new Map(rules.map(({ type }, i) => [type, i]))));
  return known;
}

/** What is synced in a world at one tick. It is immutable, and shares the tables that did not change. */
export class SyncedState {
  readonly tick: number;
  readonly rules: readonly SyncRule[];
  /** The living entities. Its one column holds their ids. */
  readonly ids: Table;
  /** By the index of the rule. */
  readonly tables: readonly Table[];

  constructor(world: World, rules: readonly SyncRule[]) {
    this.tick = world.tick;
    this.rules = rules;
    this.ids = tableOf(world, world.storage.entities);
    this.tables = rules.map(({ type }) => tableOf(world, world.storage.store(type)));
  }

  /** 0 if the slot is free. */
  entityAt(slot: number): Entity {
    const row = this.ids.find(slot);
    return row < 0 ? 0 : (this.ids.columns[0][row] as Entity);
  }

  isAlive(entity: Entity): boolean {
    return entity > 0 && this.entityAt(entity & SLOT_MASK) === entity;
  }

  /** Where the entity's cells are in table `i`, or -1. A resource's entity is 0. */
  find(entity: Entity, i: number): number {
    const slot = entity & SLOT_MASK;
    const row = this.tables[i].find(slot);
    return row >= 0 && this.entityAt(slot) === entity ? row : -1;
  }

  /** Undefined too if the type is not synced. */
  get<F extends Fields>(entity: Entity, type: StoredType<F>): Readonly<Values<F>> | undefined {
    const i = indicesOf(this.rules).get(type);
    const row = i === undefined ? -1 : this.find(entity, i);
    return row < 0 ? undefined : (readRow(type.layout, this.tables[i as number], row) as Values<F>);
  }

  has(entity: Entity, type: StoredType): boolean {
    const i = indicesOf(this.rules).get(type);
    return i !== undefined && this.find(entity, i) >= 0;
  }
}
