import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { type Entity, isProvisional } from "../../shared/ecs/storage/entities.ts";
import { Cause } from "../../shared/game/cause.ts";
import type { Game } from "../../shared/game/game.ts";
import { isTeleport } from "../../shared/game/sync.ts";
import type { SyncedState, Value } from "../replication/synced-state.ts";
import type { Changes } from "./changes.ts";
import type { Population } from "./population.ts";
import type { Moment, Sampler } from "./sampler.ts";
import { Offset } from "./smoothing.ts";
import { parentOf } from "./span.ts";
import type { ViewEntity } from "./view-entity.ts";

const causes = new WeakMap<SyncedState, Map<string, Entity>>();

/** A spawn has another id after each rollback, and is found by its cause. */
function idIn(state: SyncedState, { presentId, key }: ViewEntity): Entity {
  if (state.isAlive(presentId) || !isProvisional(presentId)) return presentId;
  let byKey = causes.get(state);
  if (byKey === undefined) {
    causes.set(state, (byKey = new Map()));
    for (const slot of state.tables[state.rules.findIndex(({ type }) => type === Cause)].slots) {
      const entity = state.entityAt(slot);
      byKey.set(`#${state.get(entity, Cause)?.path}`, entity);
    }
  }
  return byKey.get(key) ?? presentId;
}

/** Hides jumps. It keeps an entity where it was drawn, by an offset that then fades. */
export class Corrections {
  readonly #game: Game;
  readonly #sampler: Sampler;
  readonly #population: Population;
  readonly #changes: Changes;
  readonly #fading = new Set<ViewEntity>();
  /** For each rule with `carriedBy`: its riders, and what carried each at the last update. */
  readonly #rides: { i: number; link: number; carriers: Map<ViewEntity, ViewEntity> }[];

  constructor(game: Game, sampler: Sampler, population: Population, changes: Changes) {
    this.#game = game;
    this.#sampler = sampler;
    this.#population = population;
    this.#changes = changes;
    this.#rides = game.synced.flatMap(({ carriedBy }, i) =>
      carriedBy ? [{ i, link: sampler.indexOf(carriedBy[0]), carriers: new Map() }] : [],
    );
  }

  /**
   * A rollback has replaced the present `before`. `path` is what is now known: the patches since the last look,
   * and the new prediction, which ends with the new present.
   */
  afterRollback(early: Iterable<ViewEntity>, before: SyncedState, path: readonly SyncedState[]): void {
    const after = path[path.length - 1];
    this.#sampler.readers.forEach(({ rule, blended }, i) => {
      if (!blended || rule.type.kind !== "component" || rule.predict === "none") return;
      for (const entity of rule.predict === "all" ? this.#moved(before, after, i) : early) {
        const weight = this.#sampler.weightOf(entity, i);
        const [was, is] = [before, after].map((state) => state.get(idIn(state, entity), rule.type));
        if (!was || !is || weight === 0 || sameData(was, is)) continue;
        // What the page reads until the next update is what the last one gave.
        this.#sampler.read(entity, i);
        const jumps =
          this.#changesParent(entity, before, after) ||
          (isTeleport(rule, was, is) && this.#teleports(entity, i, path));
        const offset = this.#offsetOf(entity, i);
        if (jumps) {
          offset.fade(0);
          continue;
        }
        offset.addMove(is, was, weight);
        offset.addTurn(is, was, weight);
        // As far as its carrier was corrected, a rider is smoothed with it.
        const carrier = this.#sampler.carrierOf(entity, i);
        const [from, to] = [before, after].map(
          (state) => carrier && state.get(idIn(state, carrier), rule.type),
        );
        if (from && to) offset.addMove(from, to, weight);
      }
    });
  }

  /** Shrinks each offset to the share `keep`. Call it before the sampler moves to `next`. */
  fade(keep: number, next: Moment): void {
    const last = this.#sampler.moment.present?.shown;
    for (const { link, carriers } of this.#rides) {
      for (const rider of this.#population.roster.query([link])) this.#changes.touch(rider);
      for (const rider of carriers.keys()) this.#changes.touch(rider);
    }
    for (const entity of this.#fading) {
      this.#changes.touch(entity);
      const ends = last && (!next.present || this.#changesParent(entity, last, next.present.shown));
      entity.errors?.forEach((offset, i, errors) => offset.fade(ends ? 0 : keep) || errors.delete(i));
      if (entity.errors?.size) continue;
      entity.errors = undefined;
      this.#fading.delete(entity);
    }
  }

  /**
   * Smooths the step of a rider that has got on or off, once the sampler has moved. One whose `order` is above
   * `appeared` is new, and has no place to keep.
   */
  followRiders(appeared: number): void {
    const sampler = this.#sampler;
    for (const { i, link, carriers } of this.#rides) {
      for (const rider of [...this.#population.roster.query([link]), ...carriers.keys()]) {
        const [last, carrier] = [carriers.get(rider), sampler.carrierOf(rider, i)];
        if (carrier === last) continue;
        if (carrier) carriers.set(rider, carrier);
        else carriers.delete(rider);
        if (rider.order === 0 || rider.order > appeared) continue;
        const [before, now] = [sampler.carry(rider, last, i), sampler.carry(rider, carrier, i)];
        if (before) this.#offsetOf(rider, i).addMove(...before, 1);
        if (now) this.#offsetOf(rider, i).addMove(...now, -1);
        sampler.forget(rider, i);
      }
    }
  }

  /** The entities whose rows differ between two states. */
  #moved(before: SyncedState, after: SyncedState, i: number): ViewEntity[] {
    return before.tables[i].changed(after.tables[i]).flatMap((slot) => {
      const id = before.entityAt(slot);
      const entity =
        this.#sampler.byId.get(id) ?? this.#population.byKey.get(`#${before.get(id, Cause)?.path}`);
      return entity?.order ? [entity] : [];
    });
  }

  #offsetOf(entity: ViewEntity, i: number): Offset {
    const errors = (entity.errors ??= new Map());
    let offset = errors.get(i);
    if (offset === undefined) errors.set(i, (offset = new Offset(this.#game.synced[i])));
    this.#fading.add(entity);
    return offset;
  }

  #changesParent(entity: ViewEntity, a: SyncedState, b: SyncedState): boolean {
    const [first, second] = [a, b].map((state) => {
      const parent = parentOf(state, idIn(state, entity));
      return state.get(parent, Cause)?.path ?? parent;
    });
    return first !== second;
  }

  /** Whether the entity really jumped somewhere along `path`, and was not merely predicted far off. */
  #teleports(entity: ViewEntity, i: number, path: readonly SyncedState[]): boolean {
    const rule = this.#game.synced[i];
    let last: { tick: number; value: Value } | undefined;
    for (const state of path) {
      const value = state.get(idIn(state, entity), rule.type);
      if (value === undefined) continue;
      const patches = Math.max(1, Math.abs(state.tick - (last?.tick ?? 0)) / this.#game.patchTicks);
      if (last && isTeleport({ ...rule, teleport: rule.teleport * patches }, last.value, value)) return true;
      last = { tick: state.tick, value };
    }
    return false;
  }
}
