import type { ComponentType, ResourceType, StoredType } from "../../shared/ecs/storage/component.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import type { World } from "../../shared/ecs/world.ts";
import { Cause } from "../../shared/game/cause.ts";
import { blend, type SyncRule } from "../../shared/game/sync.ts";
import type { Readable } from "../../shared/game/visibility.ts";
import type { Engine } from "../engine.ts";
import { Listeners } from "../listeners.ts";
import { isOwn } from "../prediction/own.ts";
import { SnapshotReader, type Value } from "../replication/snapshot-reader.ts";
import { noteCorrection, smoothed } from "./smoothing.ts";
import { Timeline } from "./timeline.ts";
import { ViewEntity } from "./view-entity.ts";

const DEFAULT_HALF_LIFE_MS = 60;

type Shown<F extends Fields> = Readonly<Values<F>>;
type Next = Map<ViewEntity, Map<StoredType, Value>>;

const isBlended = (rule: SyncRule): boolean => rule.interpolate.length + rule.angles.length > 0;

function keyOf(source: Readable, entity: Entity): string {
  const cause = source.get(entity, Cause);
  return cause === undefined ? String(entity) : `#${cause.path}`;
}

/**
 * What a renderer reads each frame. The player's own entities come from the predicted world, blended between
 * its last two ticks. The others are a little in the past, blended between two patches.
 */
export class View {
  /** False shows everything as the patches have it, which is how a game without prediction feels. */
  predict = true;
  /** The time in which half of a correction fades, in milliseconds. 0 shows corrections at once. */
  smoothing = DEFAULT_HALF_LIFE_MS;
  /** The fractional tick at which other entities are shown. */
  tick = 0;
  /** The fractional tick at which predicted entities are shown. */
  predictedTick = 0;
  /** @internal */
  updatedAt = -Infinity;
  readonly #engine: Engine;
  readonly #rules: SyncRule[];
  readonly #timeline: Timeline;
  readonly #entities = new Map<string, ViewEntity>();
  /** By the ids that each has in the two worlds. */
  readonly #byId = new Map<Entity, ViewEntity>();
  readonly #listeners: Listeners<string>;
  /** The predicted world one tick before the present. */
  #previous: SnapshotReader | undefined;
  #frame: SnapshotReader | undefined;

  /** @internal */
  constructor(engine: Engine) {
    this.#engine = engine;
    this.#rules = engine.game.synced.filter(({ type }) => type.kind === "component");
    this.#timeline = new Timeline(engine.confirmed.world);
    this.#listeners = new Listeners((error) => engine.fail(error));
    engine.listeners.add("patch", () => this.#timeline.add());
    const { reconciler } = engine;
    if (reconciler === undefined) return;
    reconciler.predictor.beforeLastTick = () =>
      (this.#previous = new SnapshotReader(reconciler.predictor.world));
    reconciler.aroundRollback = (roll) => this.#smoothOver(reconciler.predictor.world, roll);
  }

  /** The player's entity, if it is in the view. */
  get me(): ViewEntity | undefined {
    return this.get(this.#engine.me);
  }

  /** Takes an id from either world, from a component or from an effect. */
  get(entity: Entity): ViewEntity | undefined {
    return this.#byId.get(entity);
  }

  /** The entities that have all these components, in the order in which they appeared. */
  query(...types: ComponentType[]): ViewEntity[] {
    return [...this.#entities.values()].filter((entity) => types.every((type) => entity.has(type)));
  }

  /** A resource is predicted, unless it is synced with `predict: "none"`. */
  getResource<F extends Fields>(type: ResourceType<F>): Shown<F> | undefined {
    const rule = this.#engine.game.synced.find((each) => each.type === type);
    const world =
      this.predict && rule?.predict !== "none" ? this.#engine.reconciler?.predictor.world : undefined;
    return world ? world.getResource(type) : (this.#frame?.get(0, type) as Shown<F> | undefined);
  }

  /** Called at once for the entities that are in the view already. Gives a function that removes it. */
  onAdd<F extends Fields>(
    type: ComponentType<F>,
    callback: (entity: ViewEntity, value: Shown<F>) => void,
  ): () => void {
    for (const entity of this.query(type)) callback(entity, entity.get(type) as Shown<F>);
    return this.#listen("add", type, callback);
  }

  onChange<F extends Fields>(
    type: ComponentType<F>,
    callback: (entity: ViewEntity, value: Shown<F>, previous: Shown<F>) => void,
  ): () => void {
    return this.#listen("change", type, callback);
  }

  onRemove<F extends Fields>(
    type: ComponentType<F>,
    callback: (entity: ViewEntity, last: Shown<F>) => void,
  ): () => void {
    return this.#listen("remove", type, callback);
  }

  /** Brings the view to the present, and runs its callbacks. Call it once a frame, before drawing. */
  update(): void {
    const engine = this.#engine;
    engine.update();
    const now = engine.now();
    const keep = this.smoothing > 0 ? 0.5 ** ((now - this.updatedAt) / this.smoothing) : 0;
    this.updatedAt = now;
    const next: Next = new Map();
    const world = this.predict ? engine.reconciler?.predictor.world : undefined;
    this.#byId.clear();
    this.tick = Math.max(this.tick, engine.interpolatedTime());
    this.predictedTick = this.tick;
    if (world) this.#readPredicted(world, next, keep);
    this.#readConfirmed(world !== undefined, next);
    this.#commit(next);
  }

  #listen(event: string, type: ComponentType, callback: (...args: never[]) => void): () => void {
    if (!this.#rules.some((rule) => rule.type === type))
      throw new Error(`${type?.name} is not a synced component`);
    return this.#listeners.add(`${event} ${type.name}`, callback);
  }

  #entity(key: string, id: Entity): ViewEntity {
    let entity = this.#entities.get(key);
    if (entity === undefined) this.#entities.set(key, (entity = new ViewEntity(key)));
    this.#byId.set(id, entity);
    return entity;
  }

  #readPredicted(world: World, next: Next, keep: number): void {
    const { game, me } = this.#engine;
    const share = Math.min(1, Math.max(0, this.#engine.predictedTime() - world.tick));
    const previous =
      this.#previous?.tick === world.tick - 1 && this.#engine.status !== "paused"
        ? this.#previous
        : undefined;
    this.predictedTick = previous ? previous.tick + share : world.tick;
    for (const id of world.query()) {
      const entity = this.#entity(keyOf(world, id), id);
      const values = new Map<StoredType, Value>();
      entity.id = id;
      entity.own = isOwn(game, me, world, id);
      entity.tick = entity.own || game.definition.predict === "all" ? this.predictedTick : this.tick;
      for (const rule of this.#rules) {
        if (rule.predict === "none" || (rule.predict === "own" && !entity.own)) continue;
        let value: Value | undefined = world.get(id, rule.type as ComponentType);
        if (value === undefined) continue;
        if (isBlended(rule))
          value = smoothed(
            entity,
            rule,
            blend(rule, previous?.get(id, rule.type) ?? value, value, share),
            keep,
          );
        values.set(rule.type, value);
      }
      next.set(entity, values);
    }
  }

  #readConfirmed(predicting: boolean, next: Next): void {
    const { from, to, share } = this.#timeline.around(this.tick);
    const { game, me } = this.#engine;
    this.#frame = from;
    for (let slot = 1; slot < from.ids.length; slot++) {
      const id = from.ids[slot];
      if (!(id > 0)) continue;
      const entity = this.#entity(keyOf(from, id), id);
      let values = next.get(entity);
      if (values === undefined) {
        // What the prediction has ended is over, though older patches still have it.
        entity.own = isOwn(game, me, from, id);
        if (predicting && (entity.own || game.definition.predict === "all")) continue;
        entity.id = id;
        entity.tick = this.tick;
        next.set(entity, (values = new Map()));
      }
      for (const rule of this.#rules) {
        if (predicting && (rule.predict === "all" || (rule.predict === "own" && entity.own))) continue;
        const value = from.get(id, rule.type);
        if (value)
          values.set(
            rule.type,
            isBlended(rule) ? blend(rule, value, to.get(id, rule.type) ?? value, share) : value,
          );
      }
    }
  }

  /** All values are in place before the first callback, so each sees the whole frame. */
  #commit(next: Next): void {
    const calls: [string, ViewEntity, Value, Value?][] = [];
    for (const entity of this.#entities.values()) {
      const old = entity.values;
      const values = (entity.values = next.get(entity) ?? new Map<StoredType, Value>());
      for (const [type, last] of old)
        if (!values.has(type)) calls.push([`remove ${type.name}`, entity, last]);
      for (const [type, value] of values) {
        const last = old.get(type);
        if (last === undefined) calls.push([`add ${type.name}`, entity, value]);
        else if (sameData(last, value)) values.set(type, last);
        else calls.push([`change ${type.name}`, entity, value, last]);
      }
      if (values.size === 0) this.#entities.delete(entity.key);
    }
    for (const [id, entity] of this.#byId) if (entity.values.size === 0) this.#byId.delete(id);
    for (const [topic, ...args] of calls) this.#listeners.emit(topic, ...args);
  }

  #smoothOver(world: World, roll: () => void): void {
    const rules = this.#rules.filter(isBlended);
    const read = (): Map<ViewEntity, (Value | undefined)[]> => {
      const values = new Map<ViewEntity, (Value | undefined)[]>();
      for (const id of world.query()) {
        const entity = this.#entities.get(keyOf(world, id));
        const predicted = (rule: SyncRule): boolean =>
          rule.predict === "all" || (rule.predict === "own" && entity?.own === true);
        if (entity)
          values.set(
            entity,
            rules.map((rule) => (predicted(rule) ? world.get(id, rule.type as ComponentType) : undefined)),
          );
      }
      return values;
    };
    const before = read();
    roll();
    for (const [entity, after] of read()) {
      rules.forEach((rule, i) => {
        const [was, is] = [before.get(entity)?.[i], after[i]];
        if (was && is && !sameData(was, is)) noteCorrection(entity, rule, was, is);
      });
    }
  }
}
