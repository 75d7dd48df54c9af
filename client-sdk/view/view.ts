import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import type { ComponentType, ResourceType } from "../../shared/ecs/storage/component.ts";
import { Disabled } from "../../shared/ecs/storage/disabled.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import { Cause } from "../../shared/game/cause.ts";
import type { EffectType } from "../../shared/game/effect.ts";
import { Listeners } from "../listeners.ts";
import { isOwn } from "../prediction/own.ts";
import type { EffectEvent } from "../prediction/effects.ts";
import { SyncedState } from "../replication/synced-state.ts";
import { bind, type Binder, type Binding } from "./binding.ts";
import { Changes, type ViewEvent } from "./changes.ts";
import { Corrections } from "./corrections.ts";
import { Crossings } from "./crossings.ts";
import { DrawnEffects } from "./drawn-effects.ts";
import { Population } from "./population.ts";
import { type Moment, Sampler } from "./sampler.ts";
import { Timeline } from "./timeline.ts";
import type { ViewEntity } from "./view-entity.ts";
import type { ViewSource } from "./view-source.ts";

const DEFAULT_HALF_LIFE_MS = 60;
/** The predicted time has jumped if it gains more than this on the clock in one frame. */
const JUMP_TICKS = 1.5;

type Shown<F extends Fields> = Readonly<Values<F>>;

/**
 * What a renderer reads each frame. Predicted entities come from the predicted world, blended between its last
 * two ticks. The others are a little in the past, blended between two patches.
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
  readonly #engine: ViewSource;
  readonly #timeline: Timeline;
  readonly #sampler: Sampler;
  readonly #changes: Changes;
  readonly #population: Population;
  readonly #crossings: Crossings;
  readonly #corrections: Corrections;
  readonly #effects: DrawnEffects;
  readonly #listeners: Listeners<string>;
  /** The predicted world one tick before the present. */
  #previous: SyncedState | undefined;

  /** @internal */
  constructor(engine: ViewSource) {
    const { game, confirmed, reconciler } = engine;
    this.#engine = engine;
    this.#effects = new DrawnEffects(engine, this);
    this.#timeline = new Timeline(this.#stateOf(confirmed.world));
    const moment = { past: this.#timeline.around(0), pastTick: 0, present: undefined, presentTick: 0 };
    const sampler = (this.#sampler = new Sampler(game, moment));
    this.#listeners = new Listeners((error) => engine.fail(error));
    const changes = (this.#changes = new Changes(sampler, this.#listeners));
    const population = (this.#population = new Population(game, sampler, changes));
    this.#crossings = new Crossings(engine, sampler, population, changes);
    this.#corrections = new Corrections(game, sampler, population, changes);
    engine.listeners.add("patch", () => this.#timeline.add(this.#stateOf(confirmed.world)));
    if (reconciler === undefined) return;
    const { predictor } = reconciler;
    predictor.beforeLastTick = () => (this.#previous = this.#stateOf(predictor.world));
    reconciler.afterRollback = (before, path) =>
      this.#corrections.afterRollback(this.#crossings.early, before, path);
  }

  /** The player's entity, if it is in the view. */
  get me(): ViewEntity | undefined {
    return this.get(this.#engine.me);
  }

  /** Takes an id from either world, from a component or from an effect. */
  get(entity: Entity): ViewEntity | undefined {
    let found = this.#sampler.byId.get(entity);
    if (found === undefined) {
      // The server's id of a predicted spawn is in the last patch before it is in either of the two times.
      const cause = this.#engine.confirmed.world.get(entity, Cause);
      found = cause && this.#population.byKey.get(`#${cause.path}`);
    }
    return found?.order ? found : undefined;
  }

  /**
   * @internal The fractional tick at which an entity is drawn, as of the last update. One that is not in the
   * view, because it has yet to appear or is gone, counts as predicted if the player owns or caused it.
   */
  drawnTick(id: Entity): number {
    const { game, me, confirmed, reconciler } = this.#engine;
    const entity = this.get(id) ?? this.#sampler.byId.get(id);
    if (entity) return this.#sampler.placeTickOf(entity);
    const early =
      game.definition.predict === "all" ||
      isOwn(game, me, reconciler?.predictor.world ?? confirmed.world, id);
    return early ? this.predictedTick : this.tick;
  }

  /**
   * The entities that have all these components, in the order in which they appeared.
   * Disabled ones are left out, unless `Disabled` is among the components.
   */
  query(...types: ComponentType[]): ViewEntity[] {
    const found = this.#having(types);
    const skips = this.#sampler.indexOf(Disabled) >= 0 && !types.includes(Disabled);
    return skips ? found.filter((entity) => !entity.has(Disabled)) : found;
  }

  /** A resource is predicted, unless it is synced with `predict: "none"`. */
  getResource<F extends Fields>(type: ResourceType<F>): Shown<F> | undefined {
    const rule = this.#engine.game.synced.find((each) => each.type === type);
    const world =
      this.predict && rule?.predict !== "none" ? this.#engine.reconciler?.predictor.world : undefined;
    return world ? world.getResource(type) : this.#sampler.moment.past.shown.get(0, type);
  }

  /** Called at once for the entities that are in the view already. Gives a function that removes it. */
  onAdd<F extends Fields>(
    type: ComponentType<F>,
    callback: (entity: ViewEntity, value: Shown<F>) => void,
  ): () => void {
    for (const entity of this.#having([type])) callback(entity, entity.get(type) as Shown<F>);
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

  /**
   * Like `client.onEffect`, but an effect comes inside `update`, when its entity is drawn at the effect's tick.
   * One that the player caused comes as soon as it is predicted. Gives a function that removes the listener.
   */
  onEffect<F extends Fields>(type: EffectType<F>, listener: (event: EffectEvent<F>) => void): () => void {
    return this.#effects.listen(type, listener as (event: EffectEvent) => void);
  }

  /**
   * Keeps one object of a renderer for each entity that has all these components. The callbacks run at once, and then
   * inside each `update`, before the effects of that frame.
   */
  bind<const Types extends readonly ComponentType[], Drawn>(
    types: Types,
    binder: Binder<Types, Drawn>,
  ): Binding<Drawn> {
    for (const type of types) this.#indexOf(type);
    return bind(types, binder as Binder<never, Drawn>, this, (error) => this.#engine.fail(error));
  }

  /** Called inside each `update`, once the entities have their values. Gives a function that removes it. */
  onUpdate(callback: () => void): () => void {
    return this.#listeners.add("update", callback);
  }

  /** Brings the view to the present, and runs its callbacks. Call it once a frame, before drawing. */
  update(): void {
    const engine = this.#engine;
    engine.update();
    const elapsed = engine.now() - this.updatedAt;
    this.updatedAt = engine.now();
    const next = this.#momentNow();
    this.#smoothJumpInTime(next, elapsed / engine.clock.tickMs);
    this.tick = next.pastTick;
    this.predictedTick = next.presentTick;

    // Until the sampler moves, it still gives the values of the last update, which the callbacks need.
    this.#corrections.fade(this.smoothing > 0 ? 0.5 ** (elapsed / this.smoothing) : 0, next);
    this.#population.follow(next);
    this.#changes.touchMoving(next);
    this.#crossings.update(next, elapsed / engine.clock.tickMs);
    this.#sampler.moveTo(next);
    const appeared = this.#population.settle();
    this.#corrections.followRiders(this.smoothing > 0 ? appeared : 0);
    this.#changes.tell();
    this.#listeners.emit("update");
    this.#effects.tell();
  }

  /** The predicted time jumps at a pause, after it, and after a long stall. That is smoothed as a correction is. */
  #smoothJumpInTime({ present, presentTick }: Moment, ticks: number): void {
    const last = this.#sampler.moment.present?.to;
    const step = presentTick - this.predictedTick;
    if (last && present && (step < -1 || step > ticks + JUMP_TICKS))
      this.#corrections.afterRollback(this.#crossings.early, last, [last, present.to]);
  }

  #having(types: readonly ComponentType[]): ViewEntity[] {
    return this.#population.roster.query(types.map((type) => this.#sampler.indexOf(type))).slice();
  }

  #stateOf(world: World): SyncedState {
    return new SyncedState(world, this.#engine.game.synced);
  }

  #momentNow(): Moment {
    const engine = this.#engine;
    const pastTick = Math.max(this.tick, engine.interpolatedTime());
    const past = this.#timeline.around(pastTick);
    const world = this.predict ? engine.reconciler?.predictor.world : undefined;
    if (world === undefined) return { past, pastTick, present: undefined, presentTick: pastTick };
    const to = this.#stateOf(world);
    const from = this.#previous?.tick === to.tick - 1 && engine.status !== "paused" ? this.#previous : to;
    const share = Math.min(1, Math.max(0, engine.predictedTime() - to.tick));
    const presentTick = from === to ? to.tick : from.tick + share;
    return { past, pastTick, present: { from, to, share, shown: to }, presentTick };
  }

  #listen(event: ViewEvent, type: ComponentType, callback: (...args: never[]) => void): () => void {
    return this.#changes.listen(event, this.#indexOf(type), callback);
  }

  #indexOf(type: ComponentType): number {
    const i = this.#sampler.indexOf(type);
    if (i < 0) throw new Error(`${type?.name} is not a synced component`);
    return i;
  }
}
