import type { Listeners } from "../listeners.ts";
import type { Value } from "../replication/synced-state.ts";
import type { Moment, Sampler } from "./sampler.ts";
import type { Span } from "./span.ts";
import type { ViewEntity } from "./view-entity.ts";

const EVENTS = ["add", "change", "remove"] as const;
export type ViewEvent = (typeof EVENTS)[number];

type Call = [topic: string, entity: ViewEntity, value: Value, previous?: Value];

const NOTHING: readonly (Value | undefined)[] = [];

/**
 * Runs the view's callbacks. An entity's values are worked out only for the components that have a callback,
 * and only if it was touched in this update.
 */
export class Changes {
  readonly #sampler: Sampler;
  readonly #listeners: Listeners<string>;
  /** The indices of the rules that have any callback, and of those that have one for changes. */
  #watched: number[] = [];
  #followed: number[] = [];
  /** Each with what it showed of the watched components before this update. */
  readonly #touched = new Map<ViewEntity, readonly (Value | undefined)[]>();

  constructor(sampler: Sampler, listeners: Listeners<string>) {
    this.#sampler = sampler;
    this.#listeners = listeners;
  }

  listen(event: ViewEvent, i: number, callback: (...args: never[]) => void): () => void {
    const remove = this.#listeners.add(`${event} ${i}`, callback);
    this.#review();
    return () => {
      remove();
      this.#review();
    };
  }

  /** Call it before anything changes that the entity's values depend on, and before the sampler moves on. */
  touch(entity: ViewEntity): void {
    if (this.#watched.length > 0 && !this.#touched.has(entity)) {
      const before = entity.order === 0 ? NOTHING : this.#watched.map((i) => this.#sampler.read(entity, i));
      this.#touched.set(entity, before);
    }
    this.#sampler.expire(entity);
  }

  /** Touches the entities whose values may be others at `next`, merely because time has passed. */
  touchMoving(next: Moment): void {
    const { past, present } = this.#sampler.moment;
    for (const i of this.#followed) {
      this.#touchBetween(past, next.past, i);
      if (present && next.present) this.#touchBetween(present, next.present, i);
    }
  }

  /** Call it once the sampler has moved on. Each callback sees the whole frame. */
  tell(): void {
    if (this.#touched.size === 0) return;
    const calls: Call[] = [];
    const watched = this.#watched;
    for (const [entity, before] of this.#touched) {
      const first = calls.length;
      let removed = 0;
      watched.forEach((i, n) => {
        const last = before.at(n);
        const value = this.#sampler.read(entity, i);
        if (value === last) return;
        if (value === undefined) calls.splice(first + removed++, 0, [`remove ${i}`, entity, last as Value]);
        else calls.push(last ? [`change ${i}`, entity, value, last] : [`add ${i}`, entity, value]);
      });
    }
    this.#touched.clear();
    // The sort is stable. An entity that has left has no order, so its callbacks come first.
    calls.sort((a, b) => a[1].order - b[1].order);
    for (const [topic, ...args] of calls) this.#listeners.emit(topic, ...args);
  }

  #touchBetween(last: Span, next: Span, i: number): void {
    const touchChanged = (a: Span["from"], b: Span["from"]): void => {
      for (const slot of a.tables[i].changed(b.tables[i])) {
        const entity = this.#sampler.byId.get(next.shown.entityAt(slot));
        if (entity) this.touch(entity);
      }
    };
    touchChanged(last.shown, next.shown);
    if (!this.#sampler.readers[i].blended) return;
    touchChanged(last.from, last.to);
    touchChanged(next.from, next.to);
  }

  #review(): void {
    const indices = this.#sampler.readers.map((_, i) => i);
    this.#watched = indices.filter((i) => EVENTS.some((event) => this.#listeners.has(`${event} ${i}`)));
    this.#followed = indices.filter((i) => this.#listeners.has(`change ${i}`));
  }
}
