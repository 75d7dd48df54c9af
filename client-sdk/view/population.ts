import { ChildOf } from "../../shared/ecs/lifecycle/hierarchy.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { Cause } from "../../shared/game/cause.ts";
import type { Game } from "../../shared/game/game.ts";
import { Owner } from "../../shared/game/visibility.ts";
import type { SyncedState } from "../replication/synced-state.ts";
import { Table } from "../replication/table.ts";
import type { Changes } from "./changes.ts";
import { Roster } from "./roster.ts";
import type { Moment, Sampler } from "./sampler.ts";
import { ViewEntity } from "./view-entity.ts";

type Side = "presentId" | "pastId";

/**
 * Keeps one `ViewEntity` for each entity of the two times. It looks only at the slots in which an entity or a
 * component has come or gone, or in which a link to an owner has changed.
 */
export class Population {
  /** Those that exist at either time, whether or not they have anything to show. */
  readonly byKey = new Map<string, ViewEntity>();
  readonly roster: Roster;
  /** Those that may have changed in what they have or whose they are, in this update. */
  readonly stirred = new Set<ViewEntity>();
  readonly #game: Game;
  readonly #sampler: Sampler;
  readonly #changes: Changes;
  /** By the index of the rule: whether its values say whose an entity is. */
  readonly #isLink: boolean[];
  /** The entities that have a parent or follow another, and the slots that they have named. */
  readonly #followers = new Set<ViewEntity>();
  readonly #leaders = new Set<number>();
  readonly #states: Partial<Record<Side, SyncedState>> = {};
  #leaderStirred = false;

  constructor(game: Game, sampler: Sampler, changes: Changes) {
    this.#game = game;
    this.#sampler = sampler;
    this.#changes = changes;
    this.roster = new Roster(sampler);
    this.#isLink = game.synced.map(
      ({ type, follows }) => type === Cause || type === Owner || type === ChildOf || follows !== undefined,
    );
  }

  stir(entity: ViewEntity): void {
    this.#changes.touch(entity);
    this.stirred.add(entity);
  }

  /** Takes the entities of `next`, before the sampler moves there. */
  follow(next: Moment): void {
    this.#follow("presentId", next.present?.shown);
    this.#follow("pastId", next.past.shown);
    if (this.#leaderStirred) {
      this.#leaders.clear();
      for (const follower of this.#followers) this.stir(follower);
    }
    this.#leaderStirred = false;
  }

  /**
   * Lets the stirred entities into the view or out of it, once the sampler has moved. Gives the highest `order`
   * that an entity had before.
   */
  settle(): number {
    const { appeared } = this.roster;
    if (this.stirred.size === 0) return appeared;
    this.roster.review(this.stirred);
    for (const entity of this.stirred) {
      entity.id = entity.presentId || entity.pastId || entity.id;
      this.#followers.delete(entity);
      this.#noteLeaders(entity, "presentId");
      this.#noteLeaders(entity, "pastId");
      if (entity.presentId === 0 && entity.pastId === 0) this.byKey.delete(entity.key);
    }
    this.stirred.clear();
    return appeared;
  }

  #follow(side: Side, next: SyncedState | undefined): void {
    const last = this.#states[side];
    if (next === last) return;
    this.#states[side] = next;
    const { byId } = this.#sampler;
    const replaced = (last?.ids ?? Table.EMPTY).changed(next?.ids ?? Table.EMPTY);
    // All leave before any comes, since a rollback may give a spawn another id and another slot.
    for (const slot of replaced) {
      const id = last?.entityAt(slot) ?? 0;
      const entity = this.#stirAt(id, slot);
      if (entity === undefined) continue;
      entity[side] = 0;
      if (entity.presentId !== id && entity.pastId !== id) byId.delete(id);
    }
    if (next === undefined) return;
    for (const slot of replaced) {
      const id = next.entityAt(slot);
      if (id === 0) continue;
      const entity = this.#entityFor(side, next, id);
      this.stir(entity);
      entity[side] = id;
      byId.set(id, entity);
    }
    last?.tables.forEach((table, i) => {
      const slots = this.#isLink[i] ? table.changed(next.tables[i]) : table.reshaped(next.tables[i]);
      for (const slot of slots) this.#stirAt(next.entityAt(slot), slot);
    });
  }

  #stirAt(id: Entity, slot: number): ViewEntity | undefined {
    const entity = this.#sampler.byId.get(id);
    if (entity) this.stir(entity);
    this.#leaderStirred ||= this.#leaders.has(slot);
    return entity;
  }

  #entityFor(side: Side, state: SyncedState, id: Entity): ViewEntity {
    let entity = this.#sampler.byId.get(id);
    if (entity?.[side] === 0) return entity;
    const cause = state.get(id, Cause)?.path;
    let key = cause === undefined ? String(id) : `#${cause}`;
    // Two entities that a game gave one cause are still two.
    while ((entity = this.byKey.get(key)) && entity[side] !== 0) key += `/${id}`;
    if (entity === undefined) this.byKey.set(key, (entity = new ViewEntity(key, this.#sampler)));
    return entity;
  }

  #noteLeaders(entity: ViewEntity, side: Side): void {
    const state = this.#states[side];
    if (state === undefined || entity[side] === 0) return;
    const note = (leader: unknown): void => {
      if (leader === undefined) return;
      this.#followers.add(entity);
      this.#leaders.add((leader as Entity) & SLOT_MASK);
    };
    note(state.get(entity[side], ChildOf)?.parent);
    for (const { type, follows } of this.#game.followers)
      note(state.get(entity[side], type)?.[follows ?? ""]);
  }
}
