import { type ComponentType, type StoredType, wrongKind } from "../storage/component.ts";
import { type Entity, SLOT_MASK } from "../storage/entities.ts";
import { checkKeys } from "../fields/errors.ts";
import { type Clause, Matcher } from "./matcher.ts";
import type { Access, Param } from "./binding.ts";
import { RawWrites } from "./raw-writes.ts";
import { type RowPart, type RowReader, rowReaderOf } from "../storage/row-reader.ts";
import { Disabled } from "../storage/disabled.ts";
import { show } from "../../text/suggest.ts";
import { Cursor } from "./cursor.ts";
import type { Storage } from "../storage/world-storage.ts";
import type { Store } from "../storage/component-store.ts";
import type { Columns, Filter, Row, Term, Terms } from "./terms.ts";

const FILTER_KEYS = ["with", "without", "added", "changed", "or"];

/** What `query` returns. A system that has it as a parameter gets a `Query`. */
export interface QueryType<T extends Terms = Terms> extends Param<Query<T>> {
  readonly terms: T;
  readonly filter: Filter;
}

/**
 * Defines a query, for a system's parameters or for `world.select`. Each row has `entity`, and one key for
 * each term. Wrap a component in `write` to change it.
 *
 * @example
 * ```ts
 * import { component, field, query, World } from "rollcast";
 *
 * const Health = component("Health", { current: field.f32 });
 * const Dead = component("Dead");
 * const living = query({ health: Health }, { without: [Dead] });
 *
 * for (const { entity, health } of new World().select(living)) console.log(entity, health.current);
 * ```
 */
export function query<T extends Terms>(terms: T, filter: Filter = {}): QueryType<T> {
  if ("layout" in terms && typeof terms === "function")
    throw new Error("query takes named terms, as in query({ at: Position })");
  if ("entity" in terms) throw new Error('every row has "entity" already; give the term another name');
  return {
    terms,
    filter,
    bind({ world, key, access }) {
      const value = new Query<T>(world.storage, terms, filter, access, key);
      return { value, after: value.hasNews ? () => value.markSeen() : undefined };
    },
  };
}

/** The entities that match a query. Iterate over it to get their rows, which always come in slot order. */
export class Query<T extends Terms = Terms> implements Iterable<Row<T>> {
  readonly #storage: Storage;
  readonly #access = { reads: new Set<string>(), writes: new Set<string>() };
  readonly #reader: string | undefined;
  readonly #matcher: Matcher;
  /** The stores that its rows are read from. */
  readonly #stores: Store[] = [];
  readonly #rows: RowReader;
  readonly #columns: Record<string, unknown> = {};
  readonly #rawWrites: RawWrites[] = [];
  readonly #seen: Store[] = [];
  readonly #label: string;

  /** @internal */
  constructor(storage: Storage, terms: T, filter: Filter, access: Access, reader?: string) {
    this.#storage = storage;
    this.#reader = reader;
    const clause = this.#clauseOf(filter);
    const parts = Object.keys(terms).map((key) => this.#partOf(terms[key], clause, key));
    this.#rows = rowReaderOf(parts, this.#stores);
    this.#matcher = new Matcher(
      storage,
      clause,
      this.#stores.some(({ type }) => type === Disabled),
    );
    const names = (stores: Store[]): string[] =>
      stores.filter(({ type }) => !type.hidden).map(({ key }) => key);
    this.#label = names(clause.all).join(", ");
    access.queries.push({ with: names(clause.all), without: names(clause.none), terms, ...this.#access });
    for (const use of ["reads", "writes"] as const)
      for (const name of this.#access[use]) access[use].add(name);
  }

  get count(): number {
    return this.#matcher.count();
  }

  entities(): Entity[] {
    return this.#matcher.entities();
  }

  has(entity: Entity): boolean {
    return this.#storage.entities.isAlive(entity) && this.#matcher.matches(entity & SLOT_MASK);
  }

  /** Returns one entity's row, or undefined if the entity does not match. */
  get(entity: Entity): Row<T> | undefined {
    return this.has(entity) ? this.#row(entity & SLOT_MASK) : undefined;
  }

  /** Returns the only row. Throws if there is none, or more than one. */
  single(): Row<T> {
    const { count } = this;
    if (count === 1) return this.#row(this.#matcher.runs()[0]);
    throw new Error(`expected one entity with (${this.#label}), found ${count === 0 ? "none" : count}`);
  }

  [Symbol.iterator](): Iterator<Row<T>> {
    return this.#rows.iterate(this.#stores, new Cursor(this.#storage, this.#matcher)) as Iterator<Row<T>>;
  }

  /**
   * Yields every pair of different rows once, with the lower slot first. The values are read again for each
   * pair.
   */
  *pairs(): IterableIterator<[Row<T>, Row<T>]> {
    const entities = this.entities();
    const { shape } = this.#storage;
    // A loop with the whole world at hand may have changed what is still to come.
    const stays = (entity: Entity): boolean =>
      (shape === this.#storage.shape && !this.#matcher.unanchored) || this.has(entity);
    for (let i = 0; i < entities.length; i++)
      for (let j = i + 1; j < entities.length && stays(entities[i]); j++)
        if (stays(entities[j]))
          yield [this.#row(entities[i] & SLOT_MASK), this.#row(entities[j] & SLOT_MASK)];
  }

  /**
   * Returns the rows sorted by a key. The keys must be all numbers or all strings. Rows with equal keys stay
   * in slot order. It takes no comparator, because JavaScript engines sort differently when a comparator is
   * inconsistent.
   */
  sorted(keyOf: (row: Row<T>) => number | string, order: "ascending" | "descending" = "ascending"): Row<T>[] {
    if (order !== "ascending" && order !== "descending")
      throw new Error(`rows are sorted "ascending" or "descending", not ${show(order)}`);
    if (keyOf.length > 1)
      throw new Error("sorted takes a function that gives one row's key, not a comparator");
    const keyed = Array.from(this, (row) => ({ row, key: keyOf(row) }));
    for (const { row, key } of keyed) {
      if (
        typeof key !== typeof keyed[0].key ||
        (typeof key === "number" ? Number.isNaN(key) : typeof key !== "string")
      )
        throw new Error(
          `sort keys must be all numbers or all strings, and entity ${row.entity} gave ${show(key)}`,
        );
    }
    const sign = order === "ascending" ? 1 : -1;
    return keyed.sort((a, b) => (a.key < b.key ? -sign : a.key > b.key ? sign : 0)).map(({ row }) => row);
  }

  /**
   * A faster way to iterate, for hot loops. It calls `visit` with the raw columns, once for each run of
   * matching slots from `start` up to, but not including, `end`. Write only inside that run. Do not add or
   * remove components during the call.
   */
  runs(visit: (columns: Columns<T>, start: number, end: number) => void): void {
    const runs = this.#matcher.runs();
    if (runs.length === 0) return;
    const writes = this.#rawWrites;
    for (let i = 0; i < writes.length; i++) writes[i].begin();
    let error: Error | undefined;
    try {
      for (let i = 0; i < runs.length; i += 2) visit(this.#columns as Columns<T>, runs[i], runs[i + 1]);
    } finally {
      for (let i = 0; i < writes.length; i++)
        error = writes[i].end(runs, this.#storage.entities.ids) ?? error;
    }
    if (error) throw error;
  }

  /** Returns the entity in a slot, for use inside `runs`. */
  entityAt(slot: number): Entity {
    return this.#storage.entities.ids[slot];
  }

  /** @internal */
  get hasNews(): boolean {
    return this.#seen.length > 0;
  }

  /** @internal */
  markSeen(): void {
    for (const tag of this.#seen) if (tag.watches) tag.mirror(tag.watches.store);
  }

  #row(slot: number): Row<T> {
    return this.#rows.row(this.#stores, slot, this.#storage.entities.ids[slot]) as Row<T>;
  }

  #store(type: StoredType): Store {
    return this.#storage.storeOf("component", type);
  }

  #clauseOf(filter: Filter): Clause {
    checkKeys("filter", filter, FILTER_KEYS);
    for (const [key, list] of Object.entries(filter))
      if (typeof list === "function")
        throw new Error(
          `the filter "${key}" takes a list, as in { ${key}: [${(list as ComponentType).name}] }`,
        );
    const stores = (types: readonly ComponentType[] = []): Store[] => types.map((type) => this.#store(type));
    const clause: Clause = { all: stores(filter.with), none: stores(filter.without), some: [] };
    for (const news of ["added", "changed"] as const) {
      for (const type of filter[news] ?? []) {
        if (this.#reader === undefined)
          throw new Error(`"${news}" needs a system, whose last run it looks back to`);
        const tag = this.#storage.seenTag(`${news}:${type.name}:${this.#reader}`, type, news);
        clause.all.push(this.#store(type));
        clause.none.push(tag);
        this.#seen.push(tag);
        this.#access.reads.add(type.name);
      }
    }
    if (filter.or) clause.some.push(filter.or.map((inner) => this.#clauseOf(inner)));
    return clause;
  }

  /** With a clause the term is required, and joins it. */
  #partOf(term: Term, clause: Clause | undefined, key: string): RowPart {
    if (Object(term) !== term) throw wrongKind(`component for "${key}"`, term);
    if ("term" in term && term.term === "optional") return this.#partOf(term.of as Term, undefined, key);
    if ("term" in term && term.term === "has")
      return { key, gives: "has", store: this.#stores.push(this.#store(term.of)) - 1 };
    if ("term" in term && term.term === "anyOf") {
      const inner = Object.entries(term.of);
      const parts = inner.map(([name, each]) => this.#partOf(each, undefined, name));
      clause?.some.push(inner.map(([, each]) => this.#clauseOf({ with: ["term" in each ? each.of : each] })));
      return { key, gives: "group", parts };
    }
    const writes = "term" in term;
    const store = this.#store(writes ? term.of : term);
    this.#access[writes ? "writes" : "reads"].add(store.key);
    if (clause !== undefined) {
      clause.all.push(store);
      this.#columns[key] = store.byName;
      if (writes) this.#rawWrites.push(new RawWrites(store));
    }
    const optional = clause === undefined;
    return { key, gives: writes ? "view" : "copy", store: this.#stores.push(store) - 1, optional };
  }
}
