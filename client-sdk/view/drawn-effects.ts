import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { isCausedBy } from "../../shared/game/cause.ts";
import type { EffectType } from "../../shared/game/effect.ts";
import { type EffectEvent, predictions } from "../prediction/effects.ts";
import type { ViewSource } from "./view-source.ts";

/** An effect that is this old was not drawn in its time, as in a hidden tab, and is never played. */
const STALE_SECONDS = 2;

/** The view's times, as of its last update. */
interface Times {
  readonly predictedTick: number;
  drawnTick(entity: Entity): number;
}

/** One listener's effects of one type. Each waits here until the view has reached it. */
class Waiting {
  readonly listener: (event: EffectEvent) => void;
  /** By id, oldest first: the last event of each effect that has something to tell. */
  readonly events = new Map<number, EffectEvent>();
  /** Told as predicted, and not yet as settled. */
  readonly played = new Set<number>();

  constructor(listener: (event: EffectEvent) => void) {
    this.listener = listener;
  }

  add(event: EffectEvent, staleTick: number): void {
    const { events, played } = this;
    if (event.status === "cancelled" && !played.has(event.id)) events.delete(event.id);
    else events.set(event.id, event);
    for (const [id, { tick }] of events) {
      if (tick >= staleTick) break;
      if (!played.has(id)) events.delete(id);
    }
  }
}

/** Tells of each effect when its entity is drawn at the effect's tick. */
export class DrawnEffects {
  readonly #engine: ViewSource;
  readonly #times: Times;
  readonly #all = new Set<Waiting>();

  constructor(engine: ViewSource, times: Times) {
    this.#engine = engine;
    this.#times = times;
  }

  listen(type: EffectType, listener: (event: EffectEvent) => void): () => void {
    const { game, confirmed, listeners } = this.#engine;
    if (!game.effects.includes(type))
      throw new Error(`the effect ${type?.name} is not in the game's "effects"`);
    const waiting = new Waiting(listener);
    const stop = listeners.add(type, (event: EffectEvent) =>
      waiting.add(event, confirmed.world.tick - STALE_SECONDS * game.tickRate),
    );
    this.#all.add(waiting);
    return () => {
      stop();
      waiting.events.clear();
      this.#all.delete(waiting);
    };
  }

  tell(): void {
    for (const { events, played, listener } of this.#all) {
      for (const [id, event] of events) {
        const isNew = !played.delete(id);
        if (isNew && !this.#isDue(event)) continue;
        events.delete(id);
        if (event.status === "predicted") played.add(id);
        try {
          listener(isNew ? { ...event, first: true } : event);
        } catch (error) {
          this.#engine.fail(error);
        }
      }
    }
  }

  #isDue(event: EffectEvent): boolean {
    const { me, confirmed } = this.#engine;
    const predicted = predictions.get(event)?.effect;
    const { tick, entity } = event.status === "predicted" && predicted ? predicted : event;
    // The server has passed that tick without it.
    if (event.status === "predicted" && tick <= confirmed.world.tick) return false;
    const present = this.#times.predictedTick;
    // What the player does is drawn in the present, wherever its victim is.
    const drawn = predicted && isCausedBy(predicted.cause, me) ? present : this.#times.drawnTick(entity);
    // The present shows what exists at the end of the tick that it is in.
    return tick <= (drawn === present ? Math.ceil(drawn) : drawn);
  }
}
