import type { Entity } from "../ecs/storage/entities.ts";
import type { World } from "../ecs/world.ts";
import type { Game } from "./game.ts";
import { type Interest, trace, type Traced } from "./visibility.ts";

/** For how long the server remembers who owned and who saw an entity that has despawned. */
const REMEMBERED_SECONDS = 10;
/** Despawned entities that followed each other in a ring must not hang a room. */
const MAX_DEPTH = 16;

interface Departure {
  readonly tick: number;
  readonly traced: Traced;
  /** Who saw it last. Set only for a top entity: the others are judged by their top. */
  readonly witnesses: ReadonlySet<Entity> | undefined;
}

const sights = new WeakMap<World, Sight>();

/** The sight of a world that hides entities: a server's or a replay's, of a game with `visible`. */
export function sightOf(world: World): Sight | undefined {
  return sights.get(world);
}

function isOwner(viewer: Entity, { owner, topOwner }: Traced): boolean {
  return viewer !== 0 && (viewer === owner || viewer === topOwner);
}

/**
 * Decides who may know of an entity. `sees` is a pure function of the world, so the simulation may use it.
 * The other methods also remember despawned entities, which no snapshot does. Use them only for what is sent.
 */
export class Sight {
  /** The entities of the connected players, and 0 if there is a spectator. */
  viewers: () => Iterable<Entity> = () => [];
  /** For a game with a margin or a budget: whether a living top is sent, where that is known. */
  sends: ((viewer: Entity, top: Entity) => boolean | undefined) | undefined;
  readonly #world: World;
  readonly #game: Game;
  readonly #visible: Interest | undefined;
  /** Oldest first. */
  readonly #departures = new Map<Entity, Departure>();

  /** A predicted world hides nothing, because it holds only what its client may see. */
  constructor(world: World, game: Game, predicting: boolean) {
    this.#world = world;
    this.#game = game;
    this.#visible = predicting ? undefined : game.definition.visible;
    if (this.hides) sights.set(world, this);
    if (game.effects.some(({ to }) => this.hides || to === "owner"))
      world.structure.onDespawn = (entity) => this.#remember(entity);
  }

  get hides(): boolean {
    return this.#visible !== undefined;
  }

  /** Whether `entity` is alive, and `viewer` may name it. */
  sees(viewer: Entity, entity: Entity): boolean {
    if (!this.#world.isAlive(entity)) return false;
    if (!this.hides) return true;
    const traced = this.#trace(entity);
    return isOwner(viewer, traced) || (this.#world.isAlive(traced.top) && this.#passes(viewer, traced.top));
  }

  /** Whether `viewer` is sent the entity that was traced. A top that has despawned is judged as it was last. */
  shows(viewer: Entity, traced: Traced, depth = 0): boolean {
    if (!this.hides || isOwner(viewer, traced)) return true;
    if (this.#world.isAlive(traced.top))
      return this.sends?.(viewer, traced.top) ?? this.#passes(viewer, traced.top);
    return this.#saw(viewer, traced.top, depth);
  }

  /** Whether `viewer` sees `entity`, or saw it as it despawned. */
  knows(viewer: Entity, entity: Entity): boolean {
    return this.#world.isAlive(entity)
      ? this.shows(viewer, this.#trace(entity))
      : this.#saw(viewer, entity, 0);
  }

  /** All the viewers who know of `entity`. */
  witnesses(entity: Entity): ReadonlySet<Entity> {
    const traced = this.#world.isAlive(entity) ? this.#trace(entity) : undefined;
    const found = new Set<Entity>();
    for (const viewer of this.viewers()) {
      if (traced ? this.shows(viewer, traced) : this.#saw(viewer, entity, 0)) found.add(viewer);
    }
    return found;
  }

  /** Who owns `entity`, or owned it as it despawned. One that is forgotten is its own, as a player is. */
  ownerOf(entity: Entity): Entity {
    const traced = this.#world.isAlive(entity) ? this.#trace(entity) : this.#departure(entity)?.traced;
    return traced?.owner ?? entity;
  }

  #passes(viewer: Entity, top: Entity): boolean {
    return this.#visible?.(this.#world, viewer, top) === true;
  }

  #trace(entity: Entity): Traced {
    return trace(this.#world, entity, this.#game.followers);
  }

  #saw(viewer: Entity, entity: Entity, depth: number): boolean {
    if (viewer === entity) return viewer !== 0;
    const departure = this.#departure(entity);
    if (departure === undefined || depth > MAX_DEPTH) return false;
    return departure.witnesses?.has(viewer) ?? this.shows(viewer, departure.traced, depth + 1);
  }

  #departure(entity: Entity): Departure | undefined {
    const departure = this.#departures.get(entity);
    const { tick, time } = this.#world;
    return departure && tick - departure.tick <= REMEMBERED_SECONDS * time.tickRate ? departure : undefined;
  }

  /** A despawn that is undone leaves its record, which is harmless: only a dead entity's record is read. */
  #remember(entity: Entity): void {
    const departures = this.#departures;
    for (const oldest of departures.keys()) {
      if (this.#departure(oldest)) break;
      departures.delete(oldest);
    }
    const traced = this.#trace(entity);
    const witnesses = this.hides && traced.top === entity ? this.witnesses(entity) : undefined;
    departures.delete(entity);
    departures.set(entity, { tick: this.#world.tick, traced, witnesses });
  }
}
