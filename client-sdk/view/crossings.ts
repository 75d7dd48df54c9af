import { isChosen } from "../../shared/game/chosen.ts";
import { isOwn } from "../prediction/own.ts";
import type { SyncedState } from "../replication/synced-state.ts";
import type { Changes } from "./changes.ts";
import type { Population } from "./population.ts";
import type { Moment, Sampler } from "./sampler.ts";
import { type Surroundings, surroundingsFor } from "./surroundings.ts";
import type { ViewEntity } from "./view-entity.ts";
import type { ViewSource } from "./view-source.ts";

/** How often the game's `predicted` rules are asked again. */
const ASKS_PER_SECOND = 20;
/** How much faster than time an entity runs on its way to the present, and how much slower on its way back. */
const HURRY = 2;
const LINGER = 0.5;

/** Decides at which of the two times each entity is drawn, and moves it across when that changes. */
export class Crossings {
  /** Those that take anything from the present: the predicted ones, and those on their way back. */
  readonly early = new Set<ViewEntity>();
  readonly #engine: ViewSource;
  readonly #sampler: Sampler;
  readonly #population: Population;
  readonly #changes: Changes;
  readonly #crossing = new Set<ViewEntity>();
  readonly #surroundings: Surroundings[] | undefined;
  #askedAt = -Infinity;

  constructor(engine: ViewSource, sampler: Sampler, population: Population, changes: Changes) {
    this.#engine = engine;
    this.#sampler = sampler;
    this.#population = population;
    this.#changes = changes;
    this.#surroundings = surroundingsFor(engine.game);
  }

  /** Call it before the sampler moves to `next`, which is `ticks` later. */
  update(next: Moment, ticks: number): void {
    const population = this.#population;
    const { game } = this.#engine;
    const switched = (next.present === undefined) !== (this.#sampler.moment.present === undefined);
    if (switched) for (const entity of population.byKey.values()) population.stir(entity);
    for (const entity of population.stirred) this.#judge(entity, next, switched);

    const due = Math.abs(next.presentTick - this.#askedAt) >= game.tickRate / ASKS_PER_SECOND;
    if (due && game.predicted.length > 0 && next.present) {
      this.#askedAt = next.presentTick;
      for (const entity of this.#candidates(next.present.shown))
        if (!entity.own && entity.presentId !== 0) this.#send(entity, this.#isChosen(entity), false);
    }
    const gap = Math.max(1, next.presentTick - next.pastTick);
    // Never 0, so that an entity takes its components from the present as soon as it is predicted.
    for (const entity of this.#crossing) this.#move(entity, Math.max(ticks / gap, 1e-6));
  }

  /** The entities for which the game's rules may have a new answer. */
  #candidates(present: SyncedState): Iterable<ViewEntity> {
    if (this.#surroundings === undefined) return this.#population.byKey.values();
    const { me, reconciler } = this.#engine;
    const ids = new Set(this.#surroundings.flatMap((grid) => grid.near(present, me)));
    // A set's loop reaches what is added during it, so this takes in all descendants.
    for (const id of ids)
      for (const child of reconciler?.predictor.world.hierarchy.children(id) ?? []) ids.add(child);
    const found = new Set([...this.early, ...this.#crossing]);
    for (const id of ids) {
      const entity = this.#sampler.byId.get(id);
      if (entity) found.add(entity);
    }
    return found;
  }

  #judge(entity: ViewEntity, { past, present }: Moment, atOnce: boolean): void {
    const { game, me } = this.#engine;
    const { presentId, pastId } = entity;
    if (presentId === 0 && pastId === 0) return this.#send(entity, false, true);
    if (present && presentId !== 0) {
      entity.own = isOwn(game, me, present.shown, presentId);
      return this.#send(entity, entity.own || this.#isChosen(entity), atOnce || entity.order === 0);
    }
    // The prediction has ended it. One that was drawn in the present stays there, and so is gone.
    entity.own = isOwn(game, me, past.shown, pastId);
    const early = entity.own || entity.weight > 0 || this.#isChosen(entity);
    this.#send(entity, present !== undefined && early, true);
  }

  #isChosen({ presentId, pastId }: ViewEntity): boolean {
    const engine = this.#engine;
    const world = presentId !== 0 ? engine.reconciler?.predictor.world : engine.confirmed.world;
    try {
      return world !== undefined && isChosen(engine.game, engine.me, world, presentId || pastId);
    } catch (error) {
      engine.fail(error);
      return false;
    }
  }

  #send(entity: ViewEntity, predicted: boolean, atOnce: boolean): void {
    entity.predicted = predicted;
    if (atOnce) this.#place(entity, predicted ? 1 : 0);
    else if (entity.weight !== (predicted ? 1 : 0)) this.#crossing.add(entity);
  }

  #move(entity: ViewEntity, share: number): void {
    const { predicted, weight } = entity;
    // One that the past does not have yet, or has under another parent, is drawn in the present until it does.
    if (!this.#sampler.canCross(entity)) this.#place(entity, predicted || weight > 0 ? 1 : 0);
    else this.#place(entity, Math.min(1, Math.max(0, weight + share * (predicted ? HURRY : -LINGER))));
  }

  #place(entity: ViewEntity, weight: number): void {
    if (weight > 0 === entity.weight > 0) this.#changes.touch(entity);
    else this.#population.stir(entity);
    entity.weight = weight;
    if (weight > 0) this.early.add(entity);
    else this.early.delete(entity);
    if (weight === (entity.predicted ? 1 : 0)) this.#crossing.delete(entity);
  }
}
