// A relationship's list is a frozen array to all who read it, but copying it for each entity that joins or leaves would
// make a large family cost the square of its size. So a cell that is being edited holds an `EntityList`, and the
// frozen array is made when the cell is next read.

import type { Entity } from "./entities.ts";

const GONE = -1;
/** An index costs more than a few searches, and a rollback throws it away. */
const SEARCHES_BEFORE_INDEX = 16;

/** Distinct entities in order. Adding or removing one takes constant time, and gives the way to take that back. */
export class EntityList {
  size: number;
  readonly #items: Entity[];
  #frozen: readonly Entity[] | undefined;
  #places: Map<Entity, number> | undefined;
  #searches = 0;

  constructor(frozen: readonly Entity[]) {
    this.#frozen = frozen;
    this.#items = [...frozen];
    this.size = frozen.length;
  }

  get frozen(): readonly Entity[] {
    return (this.#frozen ??= Object.freeze(this.#items.filter((item) => item !== GONE)));
  }

  /** Whether it is mostly the gaps that removals left, and should be replaced by a new one. */
  get sparse(): boolean {
    return this.#items.length > 2 * this.size + 8;
  }

  has(entity: Entity): boolean {
    return this.#placeOf(entity) >= 0;
  }

  add(entity: Entity): () => void {
    const place = this.#items.length;
    this.#put(place, entity);
    return () => {
      this.#clear(place);
      this.#items.pop();
    };
  }

  remove(entity: Entity): () => void {
    const place = this.#placeOf(entity);
    this.#clear(place);
    return () => this.#put(place, entity);
  }

  #put(place: number, entity: Entity): void {
    this.#items[place] = entity;
    this.#places?.set(entity, place);
    this.#frozen = undefined;
    this.size++;
  }

  #clear(place: number): void {
    this.#places?.delete(this.#items[place]);
    this.#items[place] = GONE;
    this.#frozen = undefined;
    this.size--;
  }

  #placeOf(entity: Entity): number {
    if (this.#places === undefined && this.#searches++ < SEARCHES_BEFORE_INDEX)
      return this.#items.indexOf(entity);
    this.#places ??= new Map(this.#items.map((item, place) => [item, place]));
    return this.#places.get(entity) ?? -1;
  }
}

/** A cell as its readers see it. */
export function settled(cell: unknown): unknown {
  return cell instanceof EntityList ? cell.frozen : cell;
}

/** A column that reads like any other, over cells that may be `EntityList`s. */
export function settledColumn(cells: unknown[]): unknown[] {
  return new Proxy(cells, { get: (target, key) => settled(target[key as keyof unknown[]]) });
}
