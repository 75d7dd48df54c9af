import type { Sampler } from "./sampler.ts";
import type { ViewEntity } from "./view-entity.ts";

/** When more entities than this change in one update, the lists are made anew instead of mended. */
const MOST_MENDED = 256;

/** The entities in the view, in the order in which they appeared, and the answers to the page's queries. */
export class Roster {
  /** The highest `order` that an entity has had. */
  appeared = 0;
  readonly #sampler: Sampler;
  readonly #shown = new Set<ViewEntity>();
  readonly #queries = new Map<string, { indices: readonly number[]; found: ViewEntity[] }>();

  constructor(sampler: Sampler) {
    this.#sampler = sampler;
  }

  /** The entities that have the components of these rules. The list is shared. */
  query(indices: readonly number[]): readonly ViewEntity[] {
    const key = indices.join();
    let query = this.#queries.get(key);
    if (query === undefined) {
      const found = [...this.#shown].filter((entity) => this.#matches(entity, indices));
      this.#queries.set(key, (query = { indices, found }));
    }
    return query.found;
  }

  /** Lets entities whose components may have changed into the view, or out of it. */
  review(entities: ReadonlySet<ViewEntity>): void {
    const sampler = this.#sampler;
    if (entities.size > MOST_MENDED) this.#queries.clear();
    for (const entity of entities) {
      const shown = sampler.readers.some((_, i) => sampler.has(entity, i));
      if (shown && entity.order === 0) {
        this.#shown.add(entity);
        entity.order = ++this.appeared;
      }
      if (entity.order === 0) continue;
      for (const { indices, found } of this.#queries.values())
        place(found, entity, shown && this.#matches(entity, indices));
      if (shown) continue;
      this.#shown.delete(entity);
      entity.order = 0;
    }
  }

  #matches(entity: ViewEntity, indices: readonly number[]): boolean {
    return indices.every((i) => i >= 0 && this.#sampler.has(entity, i));
  }
}

/** Puts an entity into a list that is sorted by `order`, or takes it out. */
function place(list: ViewEntity[], entity: ViewEntity, belongs: boolean): void {
  let low = 0;
  for (let high = list.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (list[middle].order < entity.order) low = middle + 1;
    else high = middle;
  }
  if (belongs === (list[low] === entity)) return;
  if (belongs) list.splice(low, 0, entity);
  else list.splice(low, 1);
}
