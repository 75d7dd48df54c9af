import {
  type EffectType,
  type Entity,
  type Fields,
  projectiles,
  type Spell,
  spellEffects,
  spells,
  vec2,
  type Vec2,
} from "rollcast";
import type { EffectEvent } from "rollcast/client";
import { Position } from "../index.ts";
import { lookOf } from "./looks.ts";
import type { ArenaClient } from "./session.ts";
import { around, type Stage } from "./stage.ts";

/** Draws itself at an age from 0 to 1. */
type Draw = (age: number) => void;

interface Flash {
  readonly bornAt: number;
  readonly ms: number;
  readonly draw: Draw;
}

/** A hidden tab draws nothing, and must not pile them up. */
const MOST = 300;
const easeOut = (age: number): number => 1 - (1 - age) ** 3;
const wobble = (size: number): number => (Math.random() - 0.5) * size;

/** Whether its blast comes from a projectile, a warning or a totem. */
const burstsInPresent = (spell: Spell | undefined): boolean =>
  spell?.runes.some(({ type, delay }) => type === "projectile" || type === "summon" || delay !== undefined) ??
  false;

/** The short-lived pictures of effects: blasts, beams, sparks and numbers. */
export class Flashes {
  readonly #stage: Stage;
  readonly #client: ArenaClient;
  readonly #flashes = new Map<number, Flash>();
  #lane = 0;

  constructor(stage: Stage, client: ArenaClient) {
    this.#stage = stage;
    this.#client = client;
    const colourOf = (spell: number): string => lookOf(spells.numbered(client.confirmed, spell)).colour;
    const { Cast, Impact, Blast, Beam, Arc, Teleported, Damaged, Healed, Died, Interrupted } = spellEffects;

    this.#show(
      Impact,
      300,
      ({ entity, data }) => this.#impact(entity, data, colourOf(data.spell)),
      () => true,
    );
    this.#show(
      Cast,
      350,
      ({ entity, data }) => this.#dash(entity, spells.numbered(client.confirmed, data.spell)),
      () => true,
    );
    this.#show(Died, 700, ({ entity }) => this.#on(entity, (at) => this.#sparks(at, 3, "#fff")));
    this.#show(
      Blast,
      420,
      ({ data }) =>
        (age) => {
          const half = (data.angle / 360) * Math.PI;
          const radius = data.radius * (0.35 + 0.65 * easeOut(age));
          const rim = Array.from({ length: 41 }, (_, i) =>
            around(data, data.facing + half * (i / 20 - 1), radius),
          );
          stage.polygon([data, ...rim], colourOf(data.spell), 0.4 * (1 - age));
          stage.line(rim, 0.16, colourOf(data.spell), 1 - age);
        },
      ({ data }) => burstsInPresent(spells.numbered(client.confirmed, data.spell)),
    );
    this.#show(Beam, 320, ({ data }) =>
      this.#ray([data, { x: data.toX, y: data.toY }], 0.5, colourOf(data.spell)),
    );
    this.#show(Arc, 380, ({ data }) => {
      const points = Array.from({ length: 9 }, (_, i) => {
        const along = vec2.lerp(data, { x: data.toX, y: data.toY }, i / 8);
        return i % 8 === 0 ? along : vec2.add(along, { x: wobble(0.9), y: wobble(0.9) });
      });
      return this.#ray(points, 0.3, colourOf(data.spell));
    });
    this.#show(Teleported, 400, ({ data }) => (age) => {
      const to = { x: data.toX, y: data.toY };
      stage.line([vec2.lerp(data, to, age), to], 0.9 * (1 - age), colourOf(data.spell), 0.3);
      stage.ring(data, 0.9 * (1 - age), 0.1, colourOf(data.spell));
      stage.ring(to, 0.6 + age, 0.1, colourOf(data.spell), 1 - age);
    });
    this.#show(Damaged, 900, ({ entity, data: { amount, critical } }) => {
      const text = amount === 0 ? "absorbed" : `${Math.ceil(amount)}${critical ? "!" : ""}`;
      const colour = entity === client.me ? "#ff7a70" : critical ? "#ffe27a" : "#fff";
      return this.#words(entity, text, critical ? 26 : Math.min(22, 13 + amount / 10), colour);
    });
    this.#show(Healed, 900, ({ entity, data }) =>
      this.#words(entity, `+${Math.ceil(data.amount)}`, 15, "#6fe39a"),
    );
    this.#show(Interrupted, 900, ({ entity }) => this.#words(entity, "interrupted", 13, "#d09bff"));
  }

  draw(): void {
    for (const [id, { bornAt, ms, draw }] of this.#flashes) {
      const age = Math.max(0, this.#stage.now - bornAt) / ms;
      if (age < 1) draw(age);
      else this.#flashes.delete(id);
    }
  }

  /**
   * An effect plays when its entity is drawn there, and stops if the server never confirms it. Projectiles,
   * warnings and totems are all drawn in the predicted present, so what ends one of those plays `inPresent`.
   */
  #show<F extends Fields>(
    type: EffectType<F>,
    ms: number,
    start: (event: EffectEvent<F>) => Draw,
    inPresent: (event: EffectEvent<F>) => boolean = () => false,
  ): void {
    const client = this.#client;
    const isEarly = (event: EffectEvent<F>): boolean => client.view.predict && inPresent(event);
    const hear = (event: EffectEvent<F>): void => {
      if (event.status === "cancelled") this.#flashes.delete(event.id);
      if (event.first && this.#flashes.size < MOST)
        this.#flashes.set(event.id, { bornAt: performance.now(), ms, draw: start(event) });
    };
    client.onEffect(type, (event) => isEarly(event) && hear(event));
    client.view.onEffect(type, (event) => !isEarly(event) && hear(event));
  }

  #on(entity: Entity, start: (at: Vec2) => Draw): Draw {
    const at = this.#client.view.get(entity)?.get(Position);
    return at ? start(at) : () => {};
  }

  /**
   * At high latency, another's projectile can land as soon as it is heard of, and where the player was a moment
   * ago. So the burst shows the way that it came, and sparks fly from the player too.
   */
  #impact(victim: Entity, at: Vec2, colour: string): Draw {
    const { confirmed, me } = this.#client;
    const draws = [this.#sparks(at, 1.3, colour)];
    const shot = projectiles(confirmed).find(({ caster, position, direction }) => {
      const way = vec2.sub(at, position);
      return (
        caster !== me && vec2.dot(way, direction) > 0 && Math.abs(vec2.dot(way, vec2.perp(direction))) < 0.05
      );
    });
    if (shot) {
      draws.push((age) => this.#ray([vec2.lerp(shot.position, at, age), at], shot.radius, colour)(age));
      if (victim === me) draws.push(this.#on(me, (here) => this.#sparks(here, 1.3, colour)));
    }
    return (age) => draws.forEach((draw) => draw(age));
  }

  /** A foe's dash can hit the player before the foe is drawn moving. A streak shows where the foe is going. */
  #dash(caster: Entity, spell: Spell | undefined): Draw {
    const client = this.#client;
    if (caster === client.me || !spell?.runes.some(({ type }) => type === "dash")) return () => {};
    return this.#on(caster, (from) => (age) => {
      const to = client.world.get(caster, Position) ?? from;
      this.#ray([vec2.lerp(from, to, age), to], 0.7, lookOf(spell).colour)(age);
    });
  }

  #sparks(at: Vec2, reach: number, colour: string): Draw {
    const angles = Array.from({ length: 10 }, (_, i) => i * 0.63 + wobble(0.6));
    return (age) => {
      const [inner, outer] = [reach * age, reach * easeOut(age)];
      for (const angle of angles)
        this.#stage.line([around(at, angle, inner), around(at, angle, outer)], 0.09, colour, 1 - age);
    };
  }

  #ray(points: readonly Vec2[], width: number, colour: string): Draw {
    return (age) => {
      this.#stage.line(points, width * (1 - age / 2), colour, 0.55 * (1 - age));
      this.#stage.line(points, width * 0.3, "#fff", 1 - age);
    };
  }

  #words(entity: Entity, text: string, size: number, colour: string): Draw {
    // Two numbers in a row go to different places, or a 30 and a 6 would read as 360.
    const drift = (this.#lane = (this.#lane + 1) % 3) * 1.3 - 1.3;
    return this.#on(entity, (at) => (age) => {
      const place = vec2.add(at, { x: drift * (0.5 + 0.5 * easeOut(age)), y: -2.2 - 1.2 * easeOut(age) });
      this.#stage.text(place, text, Math.round(size), colour, Math.min(1, 3 * (1 - age)));
    });
  }
}
