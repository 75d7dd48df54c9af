import { type Entity, isProvisional } from "../../shared/ecs/storage/entities.ts";
import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import type { EffectType, RaisedEffect } from "../../shared/game/effect.ts";
import type { Game } from "../../shared/game/game.ts";
import { effectKey, type SentEffect } from "../../shared/protocol/packets.ts";
import { AMOUNT, compareData, NEAR, OTHER, SAME } from "./effect-data.ts";

/** How long after its predicted tick an effect may still be confirmed, since its command may have come late. */
const GRACE_SECONDS = 0.2;

/**
 * What an effect listener gets. A predicted effect arrives twice: as `predicted`, and later as `confirmed` or
 * `cancelled`. Any other effect arrives once, as `confirmed`.
 */
export interface EffectEvent<F extends Fields = Fields> {
  /** Identifies the effect. It is the same in both of its events. */
  readonly id: number;
  readonly type: EffectType<F>;
  readonly status: "predicted" | "confirmed" | "cancelled";
  /**
   * True the first time that you get this effect, which is when to play it. It is true again if the server's
   * amount differs from the prediction. Then replace what you showed for the same `id`.
   */
  readonly first: boolean;
  /** The effect's values. Once it is confirmed, they are the server's. */
  readonly data: Readonly<Values<F>>;
  /** Set on a confirmed effect if the server's values differ from the predicted ones. */
  readonly changed?: true;
  readonly entity: Entity;
  readonly tick: number;
}

interface Announced {
  readonly id: number;
  /** What the game was told. */
  readonly data: RaisedEffect["data"];
  /** As it was last raised. */
  effect: RaisedEffect;
}

/** The unsettled effects of one kind and cause on one entity, oldest first. */
interface Series {
  /** Told as predicted. */
  readonly announced: Announced[];
  /** What the present prediction raises after the confirmed tick. */
  coming: RaisedEffect[];
}

/** For an event that the prediction had a part in: how it last raised the effect. */
export const predictions = new WeakMap<EffectEvent, { readonly effect: RaisedEffect }>();

/**
 * Matches predicted effects with the server's by kind, cause and entity, and those that share all three by their
 * data and their order. Ticks play no part, since a late command raises the same effect at another tick.
 */
export class EffectLedger {
  /** To be told to the game. */
  readonly events: EffectEvent[] = [];
  /** Gives a name for an entity that is the same on both sides, if one is still known. */
  nameOf: (entity: Entity) => string | undefined = () => undefined;
  readonly #game: Game;
  /** By key and entity. */
  readonly #series = new Map<number, Map<Entity, Series>>();
  #ids = 0;

  constructor(game: Game) {
    this.#game = game;
  }

  confirm({ type, key, tick, entity, data }: SentEffect): void {
    const { announced = [], coming = [] } = this.#find(key, entity) ?? {};
    const likeness = announced.map((each) => compareData(type, each.data, data));
    let index = likeness[0] <= NEAR ? 0 : likeness.findIndex((each) => each <= NEAR);
    // With no match, it replaces the oldest, unless that one's time is still to come.
    if (index < 0 && announced[0]?.effect.tick <= tick) index = 0;
    const [shown] = index < 0 ? [] : announced.splice(index, 1);
    if (shown && coming.includes(shown.effect)) coming.splice(coming.indexOf(shown.effect), 1);
    const isNew = !shown || likeness[index] === OTHER;
    if (shown && isNew) this.#tell(shown, "cancelled");
    const id = isNew ? ++this.#ids : shown.id;
    const first = isNew || likeness[index] === AMOUNT;
    const changed = !isNew && likeness[index] !== SAME && { changed: true as const };
    const event = { id, type, status: "confirmed" as const, first, data, entity, tick, ...changed };
    if (shown) predictions.set(event, shown);
    this.events.push(event);
  }

  /** The prediction starts over from the confirmed tick. */
  rewind(): void {
    for (const byEntity of this.#series.values()) for (const series of byEntity.values()) series.coming = [];
  }

  /** Takes what the prediction has raised, announces what is new in it, and cancels what will not come. */
  update(raised: readonly RaisedEffect[], confirmedTick: number, awaits: (cause: string) => boolean): void {
    for (const effect of raised) this.#add(effect);
    const expired = confirmedTick - GRACE_SECONDS * this.#game.tickRate;
    for (const [key, byEntity] of this.#series) {
      for (const [entity, series] of byEntity) {
        const { announced } = series;
        series.coming = series.coming.filter(({ tick }) => tick > confirmedTick);
        // Those still to come are the last of the announced. Any before them are overdue.
        let overdue = Math.max(0, announced.length - series.coming.length);
        series.coming.forEach((effect, i) => {
          if (overdue + i < announced.length) announced[overdue + i].effect = effect;
          else announced.push(this.#announce(effect));
        });
        while (overdue-- > 0 && announced[0].effect.tick <= expired && !awaits(announced[0].effect.cause))
          this.#tell(announced.splice(0, 1)[0], "cancelled");
        if (announced.length === 0) byEntity.delete(entity);
      }
      if (byEntity.size === 0) this.#series.delete(key);
    }
  }

  /** No server will speak of these again. */
  cancelAll(): void {
    for (const byEntity of this.#series.values())
      for (const { announced } of byEntity.values())
        for (const each of announced) this.#tell(each, "cancelled");
    this.#series.clear();
  }

  #add(effect: RaisedEffect): void {
    const key = effectKey(effect.type.name, effect.cause);
    const series = this.#find(key, effect.entity);
    if (series) return void series.coming.push(effect);
    const byEntity = this.#series.get(key) ?? new Map<Entity, Series>();
    this.#series.set(key, byEntity.set(effect.entity, { announced: [], coming: [effect] }));
  }

  /** A predicted spawn has another id after each rollback, and on the server. */
  #find(key: number, entity: Entity): Series | undefined {
    const byEntity = this.#series.get(key);
    let found = byEntity?.get(entity);
    if (found || !byEntity) return found;
    for (const [other, series] of byEntity) {
      if (!isProvisional(entity) && !isProvisional(other)) continue;
      const [name, otherName] = [this.nameOf(entity), this.nameOf(other)];
      if (name === otherName && name !== undefined) return series;
      if (name === undefined || otherName === undefined) found ??= series;
    }
    return found;
  }

  #announce(effect: RaisedEffect): Announced {
    const announced = { id: ++this.#ids, data: effect.data, effect };
    this.#tell(announced, "predicted");
    return announced;
  }

  #tell(announced: Announced, status: "predicted" | "cancelled"): void {
    const { id, data } = announced;
    const { type, entity, tick } = announced.effect;
    const event = { id, type, status, first: status === "predicted", data, entity, tick };
    predictions.set(event, announced);
    this.events.push(event);
  }
}
