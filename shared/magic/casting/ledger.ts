import {
  type Bundle,
  type Component,
  Disabled,
  type Entity,
  type Fields,
  revisionOf,
  type Values,
  type World,
} from "../../ecs/index.ts";
import { Cause, causes } from "../../game/index.ts";
import { OverLimit } from "../library/limits.ts";

interface Entry {
  readonly entity: Entity;
  readonly cause: string;
  readonly start: number;
  /** `due` last found that nothing happens to it from `askedAt` until `wakesAt`. */
  askedAt: number;
  wakesAt: number;
}

export type Row<F extends Fields> = Readonly<Values<F>> & Entry;

const NONE: readonly never[] = [];

/** The oldest first. Ids and slots differ between a client and the server, so ties go by cause. */
export function inOrder(a: Entry, b: Entry): number {
  return a.start - b.start || (a.cause < b.cause ? -1 : a.cause > b.cause ? 1 : 0);
}

/**
 * The entities that have one component, grouped by one of its fields. It is a cache: it follows the changes
 * that are made through it, and reads the world afresh after any other, such as a rollback or a patch.
 */
export class Ledger<F extends Fields> {
  readonly #world: World;
  readonly #type: Component<F>;
  readonly #key: keyof F;
  readonly #limit: number;
  readonly #rows = new Map<Entity, Row<F>>();
  readonly #groups = new Map<unknown, Row<F>[]>();
  #revision = -1;

  constructor(world: World, type: Component<F>, key: keyof F, limit: number) {
    this.#world = world;
    this.#type = type;
    this.#key = key;
    this.#limit = limit;
  }

  get isEmpty(): boolean {
    this.#refresh();
    return this.#rows.size === 0;
  }

  get(entity: Entity): Row<F> | undefined {
    this.#refresh();
    return this.#rows.get(entity);
  }

  /** In order. Copy the list before changing the world. */
  of(key: Entity): readonly Row<F>[] {
    this.#refresh();
    return this.#groups.get(key) ?? NONE;
  }

  /** In order. */
  where(test: (row: Row<F>) => boolean): readonly Row<F>[] {
    if (this.isEmpty) return NONE;
    let found: Row<F>[] | undefined;
    for (const row of this.#rows.values()) if (test(row)) (found ??= []).push(row);
    return found?.sort(inOrder) ?? NONE;
  }

  /** Visits, in order, the rows whose tick has come. `wakesAt` gives a row's first such tick from now on. */
  due(wakesAt: (world: World, row: Row<F>) => number, visit: (world: World, row: Row<F>) => void): void {
    if (this.isEmpty) return;
    const world = this.#world;
    const { tick } = world;
    const due = this.where((row) => {
      if (tick < row.askedAt || tick > row.wakesAt) {
        row.askedAt = tick;
        row.wakesAt = wakesAt(world, row);
      }
      return row.wakesAt <= tick;
    });
    for (const { entity } of due) {
      // An earlier visit may have ended or changed it.
      const row = this.#revision === this.#now ? this.#rows.get(entity) : this.#read(entity);
      if (row) visit(world, row);
    }
  }

  spawn(cause: string, values: Values<F>, ...more: Bundle[]): Row<F> {
    if (this.of(values[this.#key] as Entity).length >= this.#limit) {
      throw new OverLimit(`one ${String(this.#key)} can have at most ${this.#limit} of ${this.#type.name}`);
    }
    const entity = this.#world.spawn(Cause({ path: cause }), this.#type(values), more);
    const row = this.#read(entity) ?? { ...values, ...entryOf(entity, cause) };
    if (this.#follows()) this.#add(row as Row<F>);
    return row as Row<F>;
  }

  despawn(entity: Entity): void {
    if (!this.#world.isAlive(entity)) return;
    this.#world.despawn(entity);
    const row = this.#rows.get(entity);
    if (!row || !this.#follows()) return;
    const group = this.#groups.get(row[this.#key]) ?? [];
    group.splice(group.indexOf(row), 1);
    if (group.length === 0) this.#groups.delete(row[this.#key]);
    this.#rows.delete(entity);
  }

  /** Changes fields other than the one that rows are grouped by. */
  set(entity: Entity, values: Partial<Values<F>>): void {
    const row = this.get(entity);
    if (!row) return;
    this.#world.set(entity, this.#type, values);
    Object.assign(row, this.#read(entity));
    this.#groups.get(row[this.#key])?.sort(inOrder);
    this.#revision = this.#now;
  }

  get #now(): number {
    return revisionOf(this.#world, this.#type);
  }

  /** Whether the last write was the only one since the cache was true. */
  #follows(): boolean {
    if (this.#now !== this.#revision + 1) return false;
    this.#revision++;
    return true;
  }

  #read(entity: Entity): Row<F> | undefined {
    const values = this.#world.get(entity, this.#type);
    return values && (Object.assign(values, entryOf(entity, causes.of(this.#world, entity))) as Row<F>);
  }

  #add(row: Row<F>): void {
    this.#rows.set(row.entity, row);
    const group = this.#groups.get(row[this.#key]) ?? [];
    this.#groups.set(row[this.#key], group);
    let index = group.length;
    while (index > 0 && inOrder(group[index - 1], row) > 0) index--;
    group.splice(index, 0, row);
  }

  #refresh(): void {
    if (this.#revision === this.#now) return;
    this.#revision = this.#now;
    this.#rows.clear();
    this.#groups.clear();
    const entities = [...this.#world.query(this.#type), ...this.#world.query(this.#type, Disabled)];
    const rows = entities.map((entity) => this.#read(entity) as Row<F>);
    for (const row of rows.sort(inOrder)) this.#add(row);
  }
}

function entryOf(entity: Entity, cause: string): Omit<Entry, "start"> {
  return { entity, cause, askedAt: Infinity, wakesAt: 0 };
}
