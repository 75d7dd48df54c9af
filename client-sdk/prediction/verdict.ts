// A patch that differs from the prediction is not always a fault of it. The client made no guess about a monster
// that only the server moves: it left the monster where the last patch put it. Such a row is news, and is written
// into the present with no rollback. If the news matters to something that is predicted, that differs in a later
// patch, and is rolled back then.

import { ChildOf } from "../../shared/ecs/lifecycle/hierarchy.ts";
import { type Entity, isProvisional, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import type { World } from "../../shared/ecs/world.ts";
import { Cause } from "../../shared/game/cause.ts";
import type { Game } from "../../shared/game/game.ts";
import { Owner } from "../../shared/game/visibility.ts";
import { indicesOf, SyncedState } from "../replication/synced-state.ts";
import { Table } from "../replication/table.ts";
import { isChosen } from "../../shared/game/chosen.ts";
import type { Comparison, RowList } from "./compare.ts";
import { hasHooks, overlayRows, skipsRollback } from "./overlay.ts";
import { isOwn } from "./own.ts";

/** What a verdict needs to know of the prediction. */
export interface Prediction {
  readonly game: Game;
  readonly me: Entity;
  /** At the present. */
  readonly world: World;
  /** The confirmed state that the present last took in, and the verdict on it, unless it was rolled back to. */
  readonly base: SyncedState;
  readonly last: Verdict | undefined;
  /** Whether the prediction has raised an effect that the base had not settled. */
  readonly raised: boolean;
}

/** Sorts the rows in which a patch differs from the prediction into faults and news. */
export class Verdict {
  readonly comparison: Comparison;
  readonly present: SyncedState;
  /** The rows that call for a rollback. */
  readonly faults: RowList;
  /** Whether one of those is the player's own. */
  own = false;
  /** The slots, by rule, of rows that were news, and of rows whose type is not predicted. */
  readonly #news: number[][];
  readonly #unpredicted: number[][];
  /** Likewise, of rows that were news last time, and that the server has changed back. */
  readonly #recalled: number[][] = [];
  /** The cells to write for the rows that are not predicted: the index of the rule, the slot, and the column. */
  readonly #cells: number[] = [];
  /** The slots, by rule, in which the present differs from the base. */
  readonly #touched: Set<number>[] = [];
  /** The tables that can make an entity somebody's. */
  readonly #links: Table[];

  constructor(comparison: Comparison, prediction: Prediction) {
    const { game, world, last } = prediction;
    const { predicted, confirmed, wrong } = comparison;
    const rules = game.synced;
    this.comparison = comparison;
    this.present = new SyncedState(world, rules);
    this.#news = rules.map(() => []);
    this.#unpredicted = rules.map(() => []);
    this.#links = [Cause, Owner, ChildOf, ...game.followers.map(({ type }) => type)].flatMap((type) => {
      const i = indicesOf(rules).get(type);
      return i === undefined
        ? []
        : [predicted.tables[i], confirmed.tables[i]].filter((table) => table !== Table.EMPTY);
    });
    this.faults = wrong.map((entities, i) => {
      if (last) this.#recall(last, i, prediction);
      if (entities.length === 0) return entities;
      const { type, predict } = rules[i];
      const skips = skipsRollback(rules[i]);
      const mayBeNews = type.kind === "component" && type !== Cause && predict !== "all" && !hasHooks(type);
      return entities.filter((entity) => {
        const slot = entity & SLOT_MASK;
        const own = this.#isOwn(entity, prediction);
        const valuesOnly = skips && comparison.shares(entity, i);
        const fault = valuesOnly
          ? !this.#takeValues(entity, i, prediction)
          : own ||
            !mayBeNews ||
            !this.#isUntouched(slot, i, prediction) ||
            this.#isForeseen(entity, prediction);
        if (!fault) (valuesOnly ? this.#unpredicted : this.#news)[i].push(slot);
        this.own ||= fault && own;
        return fault;
      });
    });
  }

  /** Writes the news into the present. Gives false if a hook ran, whose writes only a rollback gets right. */
  takeNews(world: World, confirmedWorld: World): boolean {
    const { rules } = this.present;
    const cells = this.#cells;
    for (let n = 0; n < cells.length; n += 3) {
      const [{ type }, slot, k] = [rules[cells[n]], cells[n + 1], cells[n + 2]];
      world.storage.store(type).write(slot, k, confirmedWorld.storage.store(type).columns[k][slot]);
    }
    const news = this.#news.map((slots, i) => slots.concat(this.#recalled[i] ?? []));
    return news.every(({ length }) => length === 0) || !overlayRows(world, confirmedWorld, rules, news);
  }

  /**
   * The kept ticks never got the last news. If the server has changed such a row back, they agree with it again,
   * and the present does not.
   */
  #recall(last: Verdict, i: number, prediction: Prediction): void {
    const { predicted, confirmed } = this.comparison;
    const agrees = (slot: number): boolean =>
      predicted.tables[i].sameAt(confirmed.tables[i], slot) &&
      (predicted.entityAt(slot) === confirmed.entityAt(slot) || confirmed.tables[i].find(slot) < 0);
    if (last.#news[i].length > 0)
      this.#recalled[i] = last.#news[i].filter(
        (slot) => agrees(slot) && this.#isUntouched(slot, i, prediction),
      );
    for (const slot of last.#unpredicted[i]) {
      const entity = confirmed.entityAt(slot);
      if (agrees(slot) && this.comparison.shares(entity, i)) this.#takeValues(entity, i, prediction);
    }
  }

  /** Whether the present still holds the row as the server last gave it. */
  #isUntouched(slot: number, i: number, { base }: Prediction): boolean {
    const { present } = this;
    this.#touched[i] ??= new Set([
      ...present.ids.changed(base.ids),
      ...present.tables[i].changed(base.tables[i]),
    ]);
    return !this.#touched[i].has(slot);
  }

  #isOwn(entity: Entity, { game, me }: Prediction): boolean {
    const { comparison } = this;
    const ours = comparison.predictedId(entity);
    if (entity === me) return me !== 0;
    if (ours === entity && !this.#links.some((table) => table.find(entity & SLOT_MASK) >= 0)) return false;
    return isOwn(game, me, comparison.confirmed, entity) || isOwn(game, me, comparison.predicted, ours);
  }

  /** A spawn of the prediction, whatever an input steers, and whatever the game chooses. */
  #isForeseen(entity: Entity, { game, me, world }: Prediction): boolean {
    const { comparison } = this;
    if (isProvisional(comparison.predictedId(entity))) return true;
    return comparison.confirmed.has(entity, game.input) || isChosen(game, me, world, entity);
  }

  /**
   * For a type with `predict: "none"`. A field that was predicted right is left alone, or the prediction would
   * do again what it has done. Gives false if that would happen all the same, and might repeat an effect.
   */
  #takeValues(entity: Entity, i: number, { base, last, raised }: Prediction): boolean {
    const { present, comparison } = this;
    const cell = (state: SyncedState, k: number): unknown =>
      state.tables[i].columns[k]?.[state.find(entity, i)];
    if (present.find(entity, i) < 0) return true;
    return present.tables[i].columns.every((_, k) => {
      const untouched = sameData(cell(present, k), cell(base, k));
      if (comparison.differsIn(entity, i, k)) {
        if (raised && !untouched && sameData(cell(comparison.confirmed, k), cell(base, k))) return false;
      } else if (
        !untouched ||
        !last?.comparison.shares(entity, i) ||
        !last.comparison.differsIn(entity, i, k)
      ) {
        return true;
      }
      return this.#cells.push(i, entity & SLOT_MASK, k) > 0;
    });
  }
}
