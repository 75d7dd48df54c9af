import type { Entity, World } from "../../shared/ecs/index.ts";
import type { EffectOutbox, RaisedEffect } from "../../shared/game/effect.ts";
import { positionOf } from "../../shared/magic/casting/bodies.ts";
import { spellEffects } from "../../shared/magic/casting/effects.ts";
import { poolOf } from "../../shared/magic/casting/resources.ts";
import { spells } from "../../shared/magic/casting/spells-api.ts";
import { enchantments } from "../../shared/magic/enchanting/enchantments-api.ts";
import { numberText } from "../../shared/magic/library/formula/fold.ts";
import { setupOf } from "../../shared/magic/library/setup.ts";
import { Summoned } from "../../shared/magic/runes/summon.ts";
import { distance, type Vec2 } from "../../shared/math/vec2.ts";

interface Look {
  readonly pools: Map<string, number>;
  /** By entity: the name, with its stacks and its time. */
  readonly enchantments: Map<Entity, { name: string; stacks: number; endsAt: number }>;
  readonly position: Vec2 | undefined;
}

/** Tells what magic does to some entities, as lines of text. */
export class SpellLog {
  readonly outbox: EffectOutbox = {
    push: (effect) => this.#effects.push(effect) > 0,
    pop: () => this.#effects.pop(),
  };
  readonly #world: World;
  readonly #start: number;
  readonly #lines: { tick: number; text: string }[] = [];
  readonly #names = new Map<Entity, string>();
  readonly #looks = new Map<Entity, Look>();
  readonly #effects: RaisedEffect[] = [];
  readonly #lost = new Map<Entity, number>();
  /** Moves that may still go on. Each has one line, which grows. */
  readonly #moves = new Map<
    Entity,
    { line: { tick: number; text: string }; length: number; tick: number; at: Vec2 }
  >();
  #summons = 0;

  constructor(world: World) {
    this.#world = world;
    this.#start = world.tick;
  }

  get lines(): string[] {
    const { tickRate } = this.#world.time;
    return this.#lines.map(
      ({ tick, text }) => `${((tick - this.#start) / tickRate).toFixed(2).padStart(6)} s  ${text}`,
    );
  }

  get hasSummons(): boolean {
    return this.#world.query(Summoned).length > 0;
  }

  name(entity: Entity, name: string): void {
    this.#names.set(entity, name);
  }

  say(text: string): { tick: number; text: string } {
    const line = { tick: this.#world.tick, text };
    this.#lines.push(line);
    return line;
  }

  /** Who is there, how far from `caster`, and with how much health. */
  setting(caster: Entity): string {
    const world = this.#world;
    const from = positionOf(world, caster);
    const parts = [...this.#names].map(([entity, name]) => {
      const [at, health] = [positionOf(world, entity), poolOf(world, entity, "health")];
      const away = entity !== caster && from && at ? `${numberText(distance(from, at))} away, ` : "";
      return `${name} (${away}${health ? numberText(health.current) : "no"} health)`;
    });
    return `With ${parts.join(", ")}:`;
  }

  totals(): string[] {
    const parts = [...this.#lost].map(([entity, lost]) => `${this.#nameOf(entity)} ${numberText(lost)}`);
    return parts.length > 0 ? [`Damage in all: ${parts.join(", ")}.`] : [];
  }

  /** Leaves out what has changed since the last look. */
  skip(): void {
    for (const entity of this.#names.keys())
      if (this.#world.isAlive(entity)) this.#looks.set(entity, this.#look(entity));
  }

  /** Tells what has changed since the last look. */
  note(): void {
    const world = this.#world;
    const born = world.query(Summoned).filter((entity) => !this.#names.has(entity));
    for (const entity of born) this.name(entity, `summon ${++this.#summons}`);
    const told = new Map<Entity, number>();
    for (const effect of this.#effects.splice(0)) this.#tell(effect, told);
    for (const entity of born) this.say(`${this.#nameOf(entity)} appears`);
    for (const [entity, name] of this.#names) {
      const before = this.#looks.get(entity);
      if (world.isAlive(entity))
        this.#compare(
          entity,
          before ?? { ...this.#look(entity), enchantments: new Map() },
          told.get(entity) ?? 0,
        );
      else if (this.#looks.delete(entity)) this.say(`${name} is gone`);
    }
    this.skip();
  }

  #nameOf(entity: Entity): string {
    return this.#names.get(entity) ?? "something";
  }

  #look(entity: Entity): Look {
    const world = this.#world;
    const names = [...setupOf(world).resources.keys()];
    return {
      pools: new Map(names.map((name) => [name, poolOf(world, entity, name)?.current ?? 0])),
      enchantments: new Map(enchantments.list(world, entity).map((each) => [each.entity, each])),
      position: positionOf(world, entity),
    };
  }

  /** Adds to `told` the changes of health that it has spoken of. */
  #tell({ type, data, entity }: RaisedEffect, told: Map<Entity, number>): void {
    const name = this.#nameOf(entity);
    const amount = Number(data.amount);
    const spell = spells.numbered(this.#world, Number(data.spell))?.name;
    if (type === spellEffects.Cast) this.say(`${name} casts ${spell}`);
    if (type === spellEffects.Interrupted) this.say(`${name} is interrupted`);
    if (type === spellEffects.Died) this.say(`${name} dies`);
    if (type === spellEffects.Healed) this.say(`${name} is healed for ${numberText(amount)}`);
    if (type === spellEffects.Damaged) {
      this.say(`${name} takes ${numberText(amount)}${data.critical ? " critical" : ""} damage`);
      this.#lost.set(entity, (this.#lost.get(entity) ?? 0) + amount);
    }
    if (type === spellEffects.Healed || type === spellEffects.Damaged)
      told.set(entity, (told.get(entity) ?? 0) + (type === spellEffects.Healed ? amount : -amount));
  }

  #compare(entity: Entity, before: Look, toldOfHealth: number): void {
    const { tick, time } = this.#world;
    const [name, now] = [this.#nameOf(entity), this.#look(entity)];
    for (const [resource, value] of now.pools) {
      const change = value - (before.pools.get(resource) ?? 0) - (resource === "health" ? toldOfHealth : 0);
      if (Math.abs(change) >= 0.005)
        this.say(`${name} ${change > 0 ? "gains" : "loses"} ${numberText(Math.abs(change))} ${resource}`);
    }
    for (const [id, old] of before.enchantments)
      if (!now.enchantments.has(id)) this.say(`${old.name} ends on ${name}`);
    for (const [id, { name: given, stacks, endsAt }] of now.enchantments) {
      const old = before.enchantments.get(id);
      const lasts = endsAt < Infinity ? ` for ${numberText((endsAt - tick) / time.tickRate)} s` : "";
      if (old?.stacks !== stacks || old.endsAt !== endsAt)
        this.say(`${name} has ${given}${stacks === 1 ? "" : ` × ${numberText(stacks)}`}${lasts}`);
    }
    const [from, at] = [before.position, now.position];
    if (!from || !at || distance(from, at) === 0) return;
    const last = this.#moves.get(entity);
    const move = last && last.tick >= tick - 1 ? last : { line: this.say(""), length: 0, tick, at: from };
    // Measured from the end of the last step, so that ground which a collision took back does not count twice.
    this.#moves.set(entity, Object.assign(move, { length: move.length + distance(move.at, at), tick, at }));
    const takes =
      tick > move.line.tick ? ` in ${numberText((tick - move.line.tick + 1) / time.tickRate)} s` : "";
    move.line.text = `${name} moves ${numberText(move.length)}${takes}`;
  }
}
