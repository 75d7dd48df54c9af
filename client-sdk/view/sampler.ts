import type { StoredType } from "../../shared/ecs/storage/component.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import type { Game } from "../../shared/game/game.ts";
import { blend } from "../../shared/game/sync.ts";
import type { Value } from "../replication/synced-state.ts";
import { parentOf, type Span, SpanReader } from "./span.ts";
import type { ViewEntity } from "./view-entity.ts";

/** The two times on one screen, as of one update. Nothing in it changes. */
export interface Moment {
  readonly past: Span;
  readonly pastTick: number;
  /** Undefined while nothing is predicted. */
  readonly present: Span | undefined;
  readonly presentTick: number;
}

const MOST_ASKED = 8;

/** Whether a component has the same values all through two spans. */
function standsStill(a: Span | undefined, b: Span | undefined, i: number, blended: boolean): boolean {
  if (a === undefined || b === undefined) return a === b;
  const table = a.shown.tables[i];
  if (!blended) return b.shown.tables[i] === table;
  return [a.from, a.to, b.from, b.to].every(({ tables }) => tables[i] === table);
}

/** Works out what an entity looks like at the view's moment, when somebody asks. `i` is the index of a rule. */
export class Sampler {
  readonly readers: readonly SpanReader[];
  /** By the ids that each entity has in the two times. */
  readonly byId = new Map<Entity, ViewEntity>();
  moment: Moment;
  readonly #game: Game;
  readonly #indices = new Map<StoredType, number>();
  readonly #predictsAll: boolean;
  #updates = 1;
  /** By the index of the rule: the last update at which its values may have changed in the past, and at either time. */
  readonly #pastChanged: number[];
  readonly #anyChanged: number[];
  /** The first types that the page has asked for. A short list is searched faster than a map. */
  readonly #asked: StoredType[] = [];
  readonly #askedIndices: number[] = [];

  constructor(game: Game, moment: Moment) {
    this.#game = game;
    this.#predictsAll = game.definition.predict === "all";
    this.moment = moment;
    this.readers = game.synced.map((_, i) => new SpanReader(game.synced, i));
    this.#pastChanged = game.synced.map(() => 1);
    this.#anyChanged = game.synced.map(() => 1);
    game.synced.forEach(({ type }, i) => type.kind === "component" && this.#indices.set(type, i));
  }

  /** Values that have been read go out of date, unless their component stood still. */
  moveTo(moment: Moment): void {
    const { past, present } = this.moment;
    const update = ++this.#updates;
    this.moment = moment;
    this.readers.forEach(({ rule, blended }, i) => {
      const late = rule.carriedBy !== undefined || !standsStill(past, moment.past, i, blended);
      const early = !standsStill(present, moment.present, i, blended);
      if (late || (early && rule.predict === "all")) this.#pastChanged[i] = update;
      if (late || early) this.#anyChanged[i] = update;
    });
  }

  /** Makes all of an entity's values go out of date at the next move. */
  expire(entity: ViewEntity): void {
    entity.changedIn = this.#updates + 1;
  }

  /** -1 for anything but a synced component. */
  indexOf(type: StoredType): number {
    const asked = this.#asked;
    for (let n = 0; n < asked.length; n++) if (asked[n] === type) return this.#askedIndices[n];
    const i = this.#indices.get(type) ?? -1;
    if (asked.length < MOST_ASKED) this.#askedIndices[asked.push(type) - 1] = i;
    return i;
  }

  tickOf({ weight }: ViewEntity): number {
    const { pastTick, presentTick } = this.moment;
    return weight === 1 || this.#predictsAll ? presentTick : pastTick + (presentTick - pastTick) * weight;
  }

  /** Like `tickOf`, but a blended component that says `predict` for itself decides, since it places the entity. */
  placeTickOf(entity: ViewEntity): number {
    const { pastTick, presentTick } = this.moment;
    const i = this.readers.findIndex(({ blended }, i) => blended && this.has(entity, i));
    if (i < 0) return this.tickOf(entity);
    const weight = this.weightOf(entity, i);
    return weight === 1 ? presentTick : pastTick + (presentTick - pastTick) * weight;
  }

  /** How much of a component's value comes from the present. */
  weightOf(entity: ViewEntity, i: number): number {
    const { predict } = this.readers[i].rule;
    return this.moment.present === undefined || predict === "none"
      ? 0
      : predict === "all"
        ? 1
        : entity.weight;
  }

  has(entity: ViewEntity, i: number): boolean {
    const { past, present } = this.moment;
    if (this.#hasEnded(entity)) return false;
    const early = this.weightOf(entity, i) > 0;
    const id = early ? entity.presentId : entity.pastId;
    return id !== 0 && (early ? (present as Span) : past).shown.tables[i].find(id & SLOT_MASK) >= 0;
  }

  read(entity: ViewEntity, i: number): Value | undefined {
    const { cache, changedIn } = entity;
    while (cache.length <= 2 * i) cache.push(undefined, 0);
    const last = cache[2 * i] as Value | undefined;
    const readIn = cache[2 * i + 1] as number;
    const changed = (entity.weight === 0 ? this.#pastChanged : this.#anyChanged)[i];
    if (readIn === this.#updates || (readIn >= changed && readIn >= changedIn)) return last;
    // Marked first, so that entities which carry each other in a ring come to an end.
    cache[2 * i + 1] = this.#updates;
    return (cache[2 * i] = this.#hasEnded(entity) ? undefined : this.#shown(entity, i, last));
  }

  /** Makes the next `read` work the value out again. */
  forget({ cache }: ViewEntity, i: number): void {
    if (cache.length > 2 * i) cache[2 * i + 1] = 0;
  }

  /** A component as it is `weight` of the way from the past to the present, with nothing smoothed. */
  sample(entity: ViewEntity, i: number, weight: number): Value | undefined {
    const { past, present, pastTick, presentTick } = this.moment;
    const reader = this.readers[i];
    if (weight === 0 || present === undefined) return reader.read(past, entity.pastId);
    const early = reader.read(present, entity.presentId);
    if (weight === 1 || early === undefined || !reader.blended || !this.canCross(entity)) return early;
    const late = reader.read(past, entity.pastId);
    // The two times are many patches apart, and a body may go a long way in each.
    const teleport = reader.rule.teleport * Math.max(1, (presentTick - pastTick) / this.#game.patchTicks);
    return late ? blend({ ...reader.rule, teleport }, early, late, 1 - weight) : early;
  }

  /** Whether there is anything between the entity's past and its present. */
  canCross({ pastId, presentId }: ViewEntity): boolean {
    const { past, present } = this.moment;
    if (present === undefined || pastId === 0 || presentId === 0) return false;
    const [before, now] = [parentOf(past.shown, pastId), parentOf(present.shown, presentId)];
    return before === now || (this.byId.get(before) ?? before) === this.byId.get(now);
  }

  /** The entity that carries this one, if the rule has `carriedBy`. */
  carrierOf(entity: ViewEntity, i: number): ViewEntity | undefined {
    const link = this.readers[i].rule.carriedBy;
    const carrier = link && this.byId.get(this.read(entity, this.indexOf(link[0]))?.[link[1]] as Entity);
    return carrier === entity ? undefined : carrier;
  }

  /** Where a carrier is at its rider's time, and where it is drawn. The rider is moved by the difference. */
  carry(rider: ViewEntity, carrier: ViewEntity | undefined, i: number): [Value, Value] | undefined {
    const drawn = carrier && this.read(carrier, i);
    const under = drawn && this.sample(carrier, i, this.weightOf(rider, i));
    return under && [under, drawn];
  }

  /** What the prediction has ended is over, though older patches still have it. */
  #hasEnded({ presentId, weight }: ViewEntity): boolean {
    return presentId === 0 && this.moment.present !== undefined && (weight > 0 || this.#predictsAll);
  }

  #shown(entity: ViewEntity, i: number, last: Value | undefined): Value | undefined {
    const reader = this.readers[i];
    const weight = this.weightOf(entity, i);
    const plain = entity.errors === undefined && reader.rule.carriedBy === undefined;
    if (plain && weight === 0) return reader.read(this.moment.past, entity.pastId, last);
    if (plain && weight === 1) return reader.read(this.moment.present as Span, entity.presentId, last);
    const value = this.#adjusted(entity, i, weight);
    return value && reader.reuse(value, last);
  }

  /** With its carrier's move, and what is left of its corrections. */
  #adjusted(entity: ViewEntity, i: number, weight: number): Value | undefined {
    const value = this.sample(entity, i, weight) as Record<string, number> | undefined;
    if (value === undefined) return undefined;
    const { carriedBy, interpolate } = this.readers[i].rule;
    const carry = carriedBy && this.carry(entity, this.carrierOf(entity, i), i);
    if (carry)
      for (const key of interpolate) value[key] += (carry[1][key] as number) - (carry[0][key] as number);
    entity.errors?.get(i)?.applyTo(value);
    return value;
  }
}
