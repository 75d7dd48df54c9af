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
 * The state to draw, as `client.view`. Call `update` once a frame, and then read it.
 *
 * Predicted entities come from the predicted world, interpolated between its last two ticks. Other entities
 * are drawn slightly in the past, interpolated between two patches.
 *
 * @example
 * ```ts
 * import arena, { Position } from "rollcast/arena";
 * import { connect } from "rollcast/client";
 *
 * const { view } = await connect("ws://localhost:2567", arena);
 *
 * requestAnimationFrame(function draw() {
 *   view.update();
 *   for (const entity of view.query(Position)) console.log(entity.key, entity.get(Position));
 *   requestAnimationFrame(draw);
 * });
 * ```
 */
export class View {
  /**
   * With false, everything is drawn from the server's patches. That shows how the game feels without
   * prediction.
   */
  predict = true;
  /** The half-life of a correction, in milliseconds. The default is 60. With 0, corrections show at once. */
  smoothing = DEFAULT_HALF_LIFE_MS;
  /** The fractional tick at which interpolated entities are drawn. */
  tick = 0;
  /** The fractional tick at which predicted entities are drawn. */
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

  /**
   * Finds an entity in the view. The id may come from the predicted or the confirmed world, a component or an
   * effect.
   */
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
   * Returns the entities that have all these components, in the order in which they appeared. Disabled
   * entities are left out, unless you ask for `Disabled`.
   */
  query(...types: ComponentType[]): ViewEntity[] {
    const found = this.#having(types);
    const skips = this.#sampler.indexOf(Disabled) >= 0 && !types.includes(Disabled);
    return skips ? found.filter((entity) => !entity.has(Disabled)) : found;
  }

  /** Returns a resource's predicted value, or its confirmed value if it is synced with `predict: "none"`. */
  getResource<F extends Fields>(type: ResourceType<F>): Shown<F> | undefined {
    const rule = this.#engine.game.synced.find((each) => each.type === type);
    const world =
      this.predict && rule?.predict !== "none" ? this.#engine.reconciler?.predictor.world : undefined;
    return world ? world.getResource(type) : this.#sampler.moment.past.shown.get(0, type);
  }

  /**
   * Calls back when an entity in the view gets the component, and at once for those that already have it.
   * Returns a function that removes the callback.
   */
  onAdd<F extends Fields>(
    type: ComponentType<F>,
    callback: (entity: ViewEntity, value: Shown<F>) => void,
  ): () => void {
    for (const entity of this.#having([type])) callback(entity, entity.get(type) as Shown<F>);
    return this.#listen("add", type, callback);
  }

  /** Calls back when the drawn value of the component changes. Returns a function that removes the callback. */
  onChange<F extends Fields>(
    type: ComponentType<F>,
    callback: (entity: ViewEntity, value: Shown<F>, previous: Shown<F>) => void,
  ): () => void {
    return this.#listen("change", type, callback);
  }

  /**
   * Calls back when an entity loses the component or leaves the view. Returns a function that removes the
   * callback.
   */
  onRemove<F extends Fields>(
    type: ComponentType<F>,
    callback: (entity: ViewEntity, last: Shown<F>) => void,
  ): () => void {
    return this.#listen("remove", type, callback);
  }

  /**
   * Listens for an effect, timed to match what is drawn. The listener runs inside `update`, when the effect's
   * entity is drawn at the effect's tick. An effect that the player caused arrives as soon as it is
   * predicted. Returns a function that removes the listener.
   */
  onEffect<F extends Fields>(type: EffectType<F>, listener: (event: EffectEvent<F>) => void): () => void {
    return this.#effects.listen(type, listener as (event: EffectEvent) => void);
  }

  /**
   * Keeps one renderer object, such as a sprite, for each entity that has all these components. The callbacks
   * run at once, and then inside each `update`, before that frame's effects.
   */
  bind<const Types extends readonly ComponentType[], Drawn>(
    types: Types,
    binder: Binder<Types, Drawn>,
  ): Binding<Drawn> {
    for (const type of types) this.#indexOf(type);
    return bind(types, binder as Binder<never, Drawn>, this, (error) => this.#engine.fail(error));
  }

  /**
   * Calls back inside each `update`, after the entities have their new values. Returns a function that
   * removes the callback.
   */
  onUpdate(callback: () => void): () => void {
    return this.#listeners.add("update", callback);
  }

  /** Updates the view to the current time, and runs its callbacks. Call it once a frame, before you draw. */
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
