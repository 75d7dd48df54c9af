import { holdsEntities, mapEntities } from "../../shared/ecs/fields/entity-references.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { readRow } from "../../shared/ecs/storage/component-store.ts";
import { type Entity, isProvisional } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import { Cause } from "../../shared/game/cause.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import { SyncedState } from "../replication/synced-state.ts";
import { skipsRollback } from "./overlay.ts";

/** One value that the client predicted wrongly. */
export interface Difference {
  /** The entity, by the server's id if the server has it. It is 0 for a resource. */
  readonly entity: Entity;
  readonly component: string;
  /**
   * Undefined if only one side has the component. That side's value is then the whole component, and the
   * other's is undefined.
   */
  readonly field: string | undefined;
  readonly predicted: unknown;
  readonly confirmed: unknown;
}

/** Some rows of the synced types: for the index of each rule, their entities. A resource's entity is 0. */
export type RowList = readonly (readonly Entity[])[];

/**
 * A predicted tick beside the server's. A spawn is known by its cause, and named by the server's id if it has
 * one. A type that stands still on both sides costs nothing.
 */
export class Comparison {
  readonly predicted: SyncedState;
  readonly confirmed: SyncedState;
  /** The rows that differ, or that only one side has. */
  readonly wrong: RowList;
  readonly #serverIds = new Map<Entity, Entity>();
  readonly #predictedIds = new Map<Entity, Entity>();
  readonly #serverId = (entity: Entity): Entity => this.#serverIds.get(entity) ?? entity;

  constructor(predicted: SyncedState, confirmed: SyncedState) {
    this.predicted = predicted;
    this.confirmed = confirmed;
    const strangers = this.#matchSpawns();
    this.wrong = predicted.tables.map((table, i) => {
      const { types } = predicted.rules[i].type.layout;
      const namesSpawns = this.#serverIds.size > 0 && types.some(holdsEntities);
      const wrong = strangers.filter((entity) => this.#differs(entity, i));
      for (const slot of table.changed(confirmed.tables[i])) {
        const entity = confirmed.entityAt(slot);
        if (entity === predicted.entityAt(slot) && (!namesSpawns || this.#differs(entity, i)))
          wrong.push(entity);
      }
      return wrong;
    });
  }

  /** The id that the prediction had for one of the server's entities. */
  predictedId(entity: Entity): Entity {
    return this.#predictedIds.get(entity) ?? entity;
  }

  /** Whether both sides have the row. */
  shares(entity: Entity, i: number): boolean {
    return this.predicted.find(this.predictedId(entity), i) >= 0 && this.confirmed.find(entity, i) >= 0;
  }

  /** For a row that both sides have. */
  differsIn(entity: Entity, i: number, k: number): boolean {
    const [ours, theirs] = this.#cells(entity, i, k);
    return !sameData(ours, theirs);
  }

  describe(rows: RowList): Difference[] {
    return rows.flatMap((entities, i) => entities.flatMap((entity) => this.#describe(entity, i)));
  }

  #describe(entity: Entity, i: number): Difference[] {
    const { name: component, layout } = this.predicted.rules[i].type;
    if (!this.shares(entity, i)) {
      const whole = (state: SyncedState, id: Entity): unknown =>
        state.find(id, i) < 0 ? undefined : readRow(layout, state.tables[i], state.find(id, i));
      const predicted = whole(this.predicted, this.predictedId(entity));
      return [{ entity, component, field: undefined, predicted, confirmed: whole(this.confirmed, entity) }];
    }
    return layout.keys.flatMap((field, k) => {
      const [predicted, confirmed] = this.#cells(entity, i, k).map((cell) => layout.fromCell(k, cell));
      return sameData(predicted, confirmed) ? [] : [{ entity, component, field, predicted, confirmed }];
    });
  }

  #cells(entity: Entity, i: number, k: number): [ours: unknown, theirs: unknown] {
    const { predicted, confirmed } = this;
    const type = predicted.rules[i].type.layout.types[k];
    const ours = predicted.tables[i].columns[k][predicted.find(this.predictedId(entity), i)];
    const theirs = confirmed.tables[i].columns[k][confirmed.find(entity, i)];
    return [ours !== theirs && holdsEntities(type) ? mapEntities(type, ours, this.#serverId) : ours, theirs];
  }

  #differs(entity: Entity, i: number): boolean {
    const ours = this.predicted.find(this.predictedId(entity), i) >= 0;
    if (ours !== this.confirmed.find(entity, i) >= 0) return true;
    return ours && this.predicted.tables[i].columns.some((_, k) => this.differsIn(entity, i, k));
  }

  /** Gives the entities that are not on both sides under one id. */
  #matchSpawns(): Entity[] {
    const { predicted, confirmed } = this;
    const slots = predicted.ids.changed(confirmed.ids);
    const theirs = slots.map((slot) => confirmed.entityAt(slot)).filter((entity) => entity > 0);
    const byCause = new Map(theirs.map((entity) => [confirmed.get(entity, Cause)?.path, entity]));
    byCause.delete(undefined);
    const ours: Entity[] = [];
    for (const slot of slots) {
      const entity = predicted.entityAt(slot);
      const cause = isProvisional(entity) ? predicted.get(entity, Cause)?.path : undefined;
      const twin = byCause.get(cause);
      if (twin !== undefined) {
        byCause.delete(cause);
        this.#serverIds.set(entity, twin);
        this.#predictedIds.set(twin, entity);
      } else if (entity > 0) {
        ours.push(entity);
      }
    }
    return [...ours, ...theirs];
  }
}

/** Everything in which two worlds differ, of what a client is meant to predict. */
export function compare(predicted: World, confirmed: World, rules: readonly SyncRule[]): Difference[] {
  const comparison = new Comparison(new SyncedState(predicted, rules), new SyncedState(confirmed, rules));
  return comparison.describe(
    comparison.wrong.map((entities, i) =>
      skipsRollback(rules[i]) ? entities.filter((entity) => !comparison.shares(entity, i)) : entities,
    ),
  );
}
