import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import type { EffectType, RaisedEffect } from "../../shared/game/effect.ts";
import type { Game } from "../../shared/game/game.ts";
import { effectKey, type SentEffect } from "../../shared/protocol/packets.ts";

/** How long after its predicted tick an effect may still be confirmed, since its command may have come late. */
const GRACE_SECONDS = 0.2;

/** An effect comes once as `predicted` and then once as `confirmed` or `cancelled`, or else once as `confirmed`. */
export interface EffectEvent<F extends Fields = Fields> {
  /** The same in both events of one effect. */
  readonly id: number;
  readonly type: EffectType<F>;
  readonly status: "predicted" | "confirmed" | "cancelled";
  /** Whether this is the first that the game hears of it, and so the moment to play it. */
  readonly first: boolean;
  /** When confirmed, the server's values. */
  readonly data: Readonly<Values<F>>;
  readonly entity: Entity;
  readonly tick: number;
}

interface Announced {
  readonly id: number;
  /** As it was last raised. */
  effect: RaisedEffect;
}

/**
 * Matches predicted effects with the server's by kind and cause, and those that share both by their order.
 * Ticks play no part, since a late command raises the same effect at another tick.
 */
export class EffectLedger {
  /** To be told to the game. */
  readonly events: EffectEvent[] = [];
  readonly #game: Game;
  /** By key, oldest first: told as predicted, and not settled. */
  readonly #announced = new Map<number, Announced[]>();
  /** By key, oldest first: what the present prediction raises after the confirmed tick. */
  readonly #timeline = new Map<number, RaisedEffect[]>();
  #ids = 0;

  constructor(game: Game) {
    this.#game = game;
  }

  confirm({ type, key, tick, entity, data }: SentEffect): void {
    const announced = this.#announced.get(key)?.shift();
    this.#timeline.get(key)?.shift();
    const id = announced?.id ?? ++this.#ids;
    this.events.push({
      id,
      type,
      status: "confirmed",
      first: !announced,
      data,
      entity,
      tick,
    });
  }

  /** The prediction starts over from the confirmed tick. */
  rewind(): void {
    this.#timeline.clear();
  }

  /** Takes what the prediction has raised, announces what is new in it, and cancels what will not come. */
  update(raised: readonly RaisedEffect[], confirmedTick: number, awaits: (cause: string) => boolean): void {
    if (raised.length + this.#announced.size + this.#timeline.size === 0) return;
    for (const effect of raised) {
      const key = effectKey(effect.type.name, effect.cause);
      this.#timeline.set(key, [...(this.#timeline.get(key) ?? []), effect]);
    }
    const expired = confirmedTick - GRACE_SECONDS * this.#game.tickRate;
    for (const key of new Set([...this.#announced.keys(), ...this.#timeline.keys()])) {
      const coming = (this.#timeline.get(key) ?? []).filter(({ tick }) => tick > confirmedTick);
      const announced = this.#announced.get(key) ?? [];
      // Those still to come are the last of the announced. Any before them are overdue.
      let overdue = Math.max(0, announced.length - coming.length);
      coming.forEach((effect, i) => {
        if (overdue + i < announced.length) announced[overdue + i].effect = effect;
        else announced.push(this.#announce(effect));
      });
      for (
        ;
        overdue > 0 && announced[0].effect.tick <= expired && !awaits(announced[0].effect.cause);
        overdue--
      ) {
        this.#tell(announced.splice(0, 1)[0], "cancelled");
      }
      this.#keep(this.#timeline, key, coming);
      this.#keep(this.#announced, key, announced);
    }
  }

  /** No server will speak of these again. */
  cancelAll(): void {
    for (const announced of [...this.#announced.values()].flat()) this.#tell(announced, "cancelled");
    this.#announced.clear();
    this.#timeline.clear();
  }

  #keep<T>(map: Map<number, T[]>, key: number, list: T[]): void {
    if (list.length > 0) map.set(key, list);
    else map.delete(key);
  }

  #announce(effect: RaisedEffect): Announced {
    const announced = { id: ++this.#ids, effect };
    this.#tell(announced, "predicted");
    return announced;
  }

  #tell({ id, effect: { type, data, entity, tick } }: Announced, status: "predicted" | "cancelled"): void {
    this.events.push({ id, type, status, first: status === "predicted", data, entity, tick });
  }
}
