import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { mapRecordEntities } from "../../shared/ecs/fields/entity-references.ts";
import { isCausedBy } from "../../shared/game/cause.ts";
import type { EffectOutbox, RaisedEffect } from "../../shared/game/effect.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import { trace } from "../../shared/game/visibility.ts";
import { packRecord } from "../../shared/protocol/field-codec.ts";
import { effectKey, type SentEffect } from "../../shared/protocol/packets.ts";
import type { Session } from "./session.ts";

interface Routed {
  readonly effect: RaisedEffect;
  /** Who may have it, and what each may know of it. Undefined if all get all of it. */
  readonly only: Map<Session, object> | undefined;
}

const NONE: readonly RaisedEffect[] = [];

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
  }

  /** The audience is settled now, because by the next patch the effect's entity may be gone. */
  push(effect: RaisedEffect): void {
    const { game } = this.#simulation;
    const { name, to } = effect.type;
    if (!game.effects.includes(effect.type))
      throw new Error(`the effect ${name} is not in the game's "effects"`);
    const open = to === "everyone" || (to === "visible" && game.definition.visible === undefined);
    this.#routed.push({ effect, only: open ? undefined : this.#audience(effect) });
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
    const { game, world } = this.#simulation;
    for (const { effect, only } of this.#routed) {
      const { type, cause, tick, entity } = effect;
      const head = [
        game.effects.indexOf(type),
        effectKey(type.name, cause),
        world.tick - tick,
        entity,
      ] as const;
      const whole: SentEffect = [...head, ...packRecord(type.fields, effect.data)];
      for (const session of this.#sessions) {
        const data = only ? only.get(session) : effect.data;
        if (data === undefined || !session.outbox.greeted) continue;
        session.outbox.effects.push(
          data === effect.data ? whole : [...head, ...packRecord(type.fields, data)],
        );
      }
    }
    this.#routed = [];
    this.#taken = 0;
  }

  #audience({ type, entity, cause, data }: RaisedEffect): Map<Session, object> {
    const simulation = this.#simulation;
    const { world, game } = simulation;
    const alive = world.isAlive(entity);
    const owner = alive ? trace(world, entity, game.followers).owner : undefined;
    const only = new Map<Session, object>();
    for (const session of this.#sessions) {
      const viewer = session.entity;
      // With no entity to judge by, it goes to the player who caused it. One about nothing is for all.
      let gets = isCausedBy(cause, viewer) || (entity === 0 && type.to === "visible");
      if (alive) gets = type.to === "owner" ? owner === viewer : simulation.sees(viewer, entity);
      if (!gets) continue;
      const known = (other: Entity): Entity =>
        world.isAlive(other) && simulation.sees(viewer, other) ? other : 0;
      only.set(session, game.definition.visible ? mapRecordEntities(type.fields, data, known) : data);
    }
    return only;
  }
}
