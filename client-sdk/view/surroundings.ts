import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { Game } from "../../shared/game/game.ts";
import { type Radius, shapeOf } from "../../shared/game/interest.ts";
import type { Interest } from "../../shared/game/visibility.ts";
import { indicesOf, type SyncedState } from "../replication/synced-state.ts";
import { Table } from "../replication/table.ts";

/** The cell of the entities that have no position. A radius lets those pass. */
const NOWHERE = -1;

/** Cells that are far apart may share a key. That only adds entities to ask about. */
const keyOf = (column: number, row: number): number => ((column & 0x7fff) << 15) | (row & 0x7fff);

/** Radii such that whatever passes the rule is within one of them. Undefined if there are none. */
function boundsOf(game: Game, rule: Interest): Radius[] | undefined {
  const shape = shapeOf(rule);
  if (shape === undefined || shape.kind === "team" || shape.kind === "spectators") return undefined;
  if (shape.kind === "radius")
    return shape.radius > 0 && indicesOf(game.synced).has(shape.position) ? [shape] : undefined;
  return shape.kind === "any"
    ? boundsOfAny(game, shape.rules)
    : shape.rules.map((each) => boundsOf(game, each)).find((radii) => radii !== undefined);
}

function boundsOfAny(game: Game, rules: readonly Interest[]): Radius[] | undefined {
  const each = rules.map((rule) => boundsOf(game, rule));
  return each.includes(undefined) ? undefined : (each as Radius[][]).flat();
}

/** A grid for each radius of the game's `predicted` rules, or undefined if those may choose any entity at all. */
export function surroundingsFor(game: Game): Surroundings[] | undefined {
  return boundsOfAny(game, game.predicted)?.map((radius) => new Surroundings(game, radius));
}

/** Finds the entities that may be within a radius of the player. It looks only at those that have moved. */
export class Surroundings {
  readonly #size: number;
  readonly #index: number;
  readonly #axes: number[];
  readonly #cells = new Map<number, Set<number>>();
  /** By slot. */
  readonly #keys = new Map<number, number>();
  #state: SyncedState | undefined;

  constructor(game: Game, { position, radius, axes }: Radius) {
    this.#size = radius;
    this.#index = indicesOf(game.synced).get(position) as number;
    this.#axes = axes.map((axis) => position.layout.keys.indexOf(axis));
  }

  near(state: SyncedState, me: Entity): Entity[] {
    const [last, table] = [this.#state, state.tables[this.#index]];
    this.#state = state;
    for (const slot of (last?.ids ?? Table.EMPTY).changed(state.ids)) this.#file(state, slot);
    for (const slot of last?.tables[this.#index].changed(table) ?? []) this.#file(state, slot);

    const keys = [NOWHERE];
    const row = table.find(me & SLOT_MASK);
    for (let n = 0; row >= 0 && n < 9; n++)
      keys.push(
        keyOf(this.#cell(table, row, 0) + (n % 3) - 1, this.#cell(table, row, 1) + Math.floor(n / 3) - 1),
      );
    const found: Entity[] = [];
    for (const key of keys) this.#cells.get(key)?.forEach((slot) => found.push(state.entityAt(slot)));
    return found;
  }

  #cell({ columns }: Table, row: number, axis: number): number {
    return Math.floor((columns[this.#axes[axis]][row] as number) / this.#size);
  }

  #file(state: SyncedState, slot: number): void {
    const table = state.tables[this.#index];
    const row = table.find(slot);
    let key: number | undefined;
    if (row >= 0) key = keyOf(this.#cell(table, row, 0), this.#cell(table, row, 1));
    else if (state.entityAt(slot) !== 0) key = NOWHERE;
    const old = this.#keys.get(slot);
    if (key === old) return;
    if (old !== undefined) {
      const cell = this.#cells.get(old) as Set<number>;
      cell.delete(slot);
      if (cell.size === 0) this.#cells.delete(old);
    }
    if (key === undefined) return void this.#keys.delete(slot);
    this.#keys.set(slot, key);
    this.#cells.set(key, (this.#cells.get(key) ?? new Set<number>()).add(slot));
  }
}
