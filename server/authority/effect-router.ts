import { holdsEntities, mapRecordEntities } from "../../shared/ecs/fields/entity-references.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { isCausedBy } from "../../shared/game/cause.ts";
import type { EffectOutbox, RaisedEffect, Secret } from "../../shared/game/effect.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import { effectKey, type SentEffect } from "../../shared/protocol/packets.ts";
import type { Session } from "./session.ts";

interface Routed {
  readonly effect: RaisedEffect;
  /** By viewer: the effect as that viewer may know it. Undefined if all get all of it. */
  readonly only: Map<Entity, RaisedEffect> | undefined;
}

const NONE: readonly RaisedEffect[] = [];

/** A player that is still joining has entity 0, like a spectator, and must not see what a spectator sees. */
const isViewer = ({ entity, spectator }: Session): boolean => entity !== 0 || spectator;

/** Takes a world's effects to the clients that may see them. */
export class EffectRouter implements EffectOutbox {
  readonly #simulation: Simulation;
  readonly #sessions: ReadonlySet<Session>;
  /** Since the last patch. */
  #routed: Routed[] = [];
  #taken = 0;

  constructor(simulation: Simulation, sessions: ReadonlySet<Session>) {
    this.#simulation = simulation;
    this.#sessions = sessions;
    simulation.sight.viewers = function* () {
      for (const session of sessions) if (isViewer(session)) yield session.entity;
    };
  }

  /** The audience is settled now, because by the next patch the effect's entity may have moved or gone. */
  push(effect: RaisedEffect, secrets: readonly Secret[]): boolean {
    if (!this.#simulation.game.effects.includes(effect.type))
      throw new Error(`the effect ${effect.type.name} is not in the game's "effects"`);
    this.#routed.push({ effect, only: this.#route(effect, secrets) });
    return true;
  }

  pop(): void {
    this.#routed.pop();
  }

  /** The effects that were raised since the last call. */
  takeNew(): readonly RaisedEffect[] {
    const from = this.#taken;
    this.#taken = this.#routed.length;
    return from === this.#taken ? NONE : this.#routed.slice(from).map(({ effect }) => effect);
  }

  /** Puts all since the last patch in the outboxes, for the next. */
  deliver(): void {
    if (this.#routed.length === 0) return;
    const listeners = [...this.#sessions].filter((session) => session.outbox.greeted);
    const players = new Map(listeners.map((session) => [session.entity, session]));
    const spectators = listeners.filter(({ spectator }) => spectator);
    for (const { effect, only } of this.#routed) {
      const whole = this.#pack(effect);
      if (only === undefined) for (const { outbox } of listeners) outbox.effects.push(whole);
      for (const [viewer, told] of only ?? []) {
        const sent = told === effect ? whole : this.#pack(told);
        if (viewer !== 0) players.get(viewer)?.outbox.effects.push(sent);
        else for (const { outbox } of spectators) outbox.effects.push(sent);
      }
    }
    this.#routed = [];
    this.#taken = 0;
  }

  #pack({ type, cause, tick, entity, data }: RaisedEffect): SentEffect {
    return { type, key: effectKey(type.name, cause), tick, entity, data };
  }

  #route(effect: RaisedEffect, secrets: readonly Secret[]): Routed["only"] {
    const { sight } = this.#simulation;
    if (!sight.hides && effect.type.to !== "owner") return undefined;
    const names = sight.hides && Object.values(effect.type.fields).some(({ type }) => holdsEntities(type));
    const only = new Map<Entity, RaisedEffect>();
    for (const viewer of this.#audience(effect)) {
      const kept = secrets.filter(({ knownTo }) => !knownTo.has(viewer));
      if (kept.some(({ instead }) => instead === undefined)) continue;
      let told = names ? this.#withoutHiddenIds(effect, viewer) : effect;
      for (const { instead } of kept) told = { ...told, data: { ...told.data, ...instead } };
      if (effect.type.to === "everyone" && effect.entity !== 0 && !sight.knows(viewer, effect.entity)) {
        // The hash of a cause would give the entity away to a client that tries every id.
        told = { ...told, entity: 0, cause: isCausedBy(told.cause, viewer) ? told.cause : "" };
      }
      only.set(viewer, told);
    }
    return only;
  }

  #audience({ type, entity, cause }: RaisedEffect): Iterable<Entity> {
    const { sight } = this.#simulation;
    if (type.to !== "owner")
      return type.to === "everyone" || entity === 0 ? sight.viewers() : sight.witnesses(entity);
    if (entity === 0) return [...sight.viewers()].filter((viewer) => isCausedBy(cause, viewer));
    const owner = sight.ownerOf(entity);
    return owner === 0 ? [] : [owner];
  }

  #withoutHiddenIds(effect: RaisedEffect, viewer: Entity): RaisedEffect {
    const { sight } = this.#simulation;
    const data = mapRecordEntities(effect.type.fields, effect.data, (named) =>
      sight.knows(viewer, named) ? named : 0,
    );
    return sameData(data, effect.data) ? effect : { ...effect, data };
  }
}
