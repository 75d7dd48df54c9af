import type { Entity, World } from "../../ecs/index.ts";
import type { CastOptions, Refusal } from "../../game/index.ts";
import { givesSight } from "../enchanting/sight.ts";
import { sameData } from "../../game/plugin-tools.ts";
import type { Shape, Vec2 } from "../../math/index.ts";
import { clamp } from "../../math/math.ts";
import { libraryOf, loadSpells } from "../library/loaded-spells.ts";
import { describeSpell } from "../library/describe.ts";
import { setupOf } from "../library/setup.ts";
import type { Spell, SpellData, SpellDefinition } from "../library/spell-format.ts";
import { runningOf } from "./activation.ts";
import { checkCast } from "./cast-rules.ts";
import { castSpell, releaseCharge } from "./cast-spell.ts";
import { unpackPoint } from "./components.ts";
import { type Cooldown, cooldownOf } from "./cooldowns.ts";
import { nextRunAt } from "./delayed-runes.ts";
import { quantityOf } from "./facts.ts";
import { cancelWhere, inProgress, interrupt } from "./in-progress.ts";
import { knows, levelOf, setLevel, spellOf } from "./levels.ts";
import { isCarried, motionsOf, wallsFor } from "./moving.ts";
import { stanceIn, windowOf } from "./stances.ts";

/** A cast in progress, from `spells.progress`. */
export interface CastProgress {
  readonly spell: Spell;
  readonly phase: "casting" | "channelling";
  /** How much of this phase is done, from 0 to 1. */
  readonly share: number;
}

/** A delayed or repeating rune that will run again, from `spells.active`. */
export interface ActiveSpell {
  readonly entity: Entity;
  readonly spell: Spell;
  readonly rune: string;
  readonly data: Readonly<Record<string, unknown>>;
  readonly targets: readonly Entity[];
  /** The rune's origin, or else its aim. */
  readonly place: Vec2 | undefined;
  readonly startedAt: number;
  readonly nextRunAt: number;
}

/** A spell that has not changed is listed as the same object, so a page can tell when to draw its bar anew. */
const lastListed = new WeakMap<object, Spell>();

interface Overloaded {
  /**
   * Replaces the spells from the previous load. If any spell is not valid, it throws one error that lists
   * every problem. In a match, issue `spellCommands.load` instead.
   */
  load(world: World, loaded: readonly SpellDefinition[]): void;
  /** @hidden */
  load(world: World, loaded: readonly SpellData[]): void;
}

const overloaded: Overloaded = { load: loadSpells };

/** Functions that cast spells from systems, and that tell a UI or a bot about spells. */
export const spells = {
  /**
   * Casts a spell, with the same rules as the `cast` command. Returns a refusal if it cannot be cast. If a
   * rune throws, the whole cast is undone.
   */
  cast(world: World, caster: Entity, id: string, options?: CastOptions): Refusal | undefined {
    return castSpell(world, caster, id, options);
  },

  /** Returns the refusal that `cast` would return now, or undefined if the cast would succeed. */
  check(world: World, caster: Entity, id: string, options: CastOptions = {}): Refusal | undefined {
    const checked = checkCast(world, caster, id, options);
    return "reason" in checked ? checked : undefined;
  },

  /** Releases a charged spell, with a new aim or with its original one. Returns a refusal if it cannot. */
  release(world: World, caster: Entity, options?: CastOptions): Refusal | undefined {
    return releaseCharge(world, caster, options);
  },

  /**
   * Sets the entity's level in a spell, and adds the spell to its `Spellbook` if it has one. Level 0 removes
   * the spell.
   */
  learn(world: World, caster: Entity, id: string, level = 1): void {
    setLevel(world, caster, id, level);
  },

  /** Returns the caster's level in a spell, or 0 if it does not know the spell. */
  level(world: World, caster: Entity, id: string): number {
    return knows(world, caster, id) ? levelOf(world, caster, id) : 0;
  },

  /**
   * Returns a spell's description with its numbers filled in. Give a level, or a caster to use its level and
   * attributes.
   */
  describe(
    world: World,
    id: string,
    { caster, level }: { caster?: Entity; level?: number } = {},
  ): string | undefined {
    const compiled = libraryOf(world).castable(id);
    const setup = setupOf(world);
    return (
      compiled &&
      describeSpell(setup, compiled.version.spell, {
        level: level ?? levelOf(world, caster ?? 0, id),
        member: ({ who, name }) =>
          caster && who !== "target" && setup.members.has(name) ? quantityOf(world, caster, name) : undefined,
      })
    );
  },

  /**
   * Returns which of a spell's `stages` is open, counting from 1. It is 1 for a toggle that is on, and 0 if
   * nothing is open or on.
   */
  stage(world: World, caster: Entity, id: string): number {
    const held = stanceIn(world, caster, id);
    if (!held) return 0;
    const library = libraryOf(world);
    let count = 0;
    for (
      let at = library.spell(library.spell(held.ref).version.ref);
      at.next && at.ref !== held.ref;
      at = at.next
    )
      count++;
    return Math.max(1, count);
  },

  /** Ends a cast time or a channel. Returns whether there was one. */
  interrupt(world: World, caster: Entity): boolean {
    return interrupt(world, caster);
  },

  /**
   * Ends the caster's cast in progress, its toggles and its running runes. With `id`, it ends only those of
   * that spell.
   */
  cancel(world: World, caster: Entity, id?: string): void {
    cancelWhere(world, caster, ({ spell }) => (id ?? spell.id) === spell.id);
  },

  ...overloaded,

  /**
   * Returns all spells. With `caster`, it returns those that the caster knows, with its levels and modifiers
   * applied.
   */
  list(world: World, caster: Entity = 0): Spell[] {
    const library = libraryOf(world);
    return [...library.current.keys()].flatMap((id) => {
      const compiled = knows(world, caster, id) && library.castable(id);
      if (!compiled) return [];
      const [spell, last = compiled.spell] = [spellOf(world, caster, compiled), lastListed.get(compiled)];
      if (sameData(spell, last)) return last;
      lastListed.set(compiled, spell);
      return spell;
    });
  },

  /**
   * Returns the spell for the `spell` number in an effect. For an enchantment that was applied from code, the
   * result has the enchantment's name, and an id that starts with "/".
   */
  numbered(world: World, number: number): Spell | undefined {
    const { current, data } = libraryOf(world);
    return current.get(data.names[number])?.spell;
  },

  /**
   * Returns the state of a spell's cooldown. While a stage is open or a toggle is on, it tells when that can
   * be cast.
   */
  cooldown(world: World, caster: Entity, id: string): Cooldown | undefined {
    const compiled = libraryOf(world).castable(id);
    if (!compiled) return undefined;
    const cooldown = cooldownOf(world, caster, compiled, spellOf(world, caster, compiled));
    const held = stanceIn(world, caster, id);
    if (!held) return cooldown;
    const readyAt = held.start + windowOf(world, caster, libraryOf(world).spell(held.ref))[1];
    return { ...cooldown, readyAt, charges: Number(readyAt <= world.tick) };
  },

  /**
   * Returns the caster's cast time, charge or channel in progress, for a cast bar. `tick` may be fractional.
   */
  progress(world: World, caster: Entity, tick = world.tick): CastProgress | undefined {
    const cast = inProgress(world, caster);
    if (!cast) return undefined;
    const { start, releasesAt, endsAt, spell } = cast;
    const channels = endsAt > releasesAt && (tick >= releasesAt || releasesAt === start);
    const [from, to] = channels
      ? [releasesAt, endsAt]
      : [start, releasesAt - world.time.ticks(spell.hold_time)];
    const share = clamp((tick - from) / (to - from), 0, 1);
    return { spell, phase: channels ? "channelling" : "casting", share };
  },

  /**
   * Returns the walls that block this entity: the game's walls, and those made by spells. There are none
   * while the entity is `phasing`. The same list is reused between calls.
   */
  walls(world: World, entity: Entity = 0): readonly Shape[] {
    return wallsFor(world, entity);
  },

  /** Returns the caster of the dash, leap, knockback or pull that is moving this entity, if one is. */
  mover(world: World, entity: Entity): Entity | undefined {
    return isCarried(world, entity) ? motionsOf(world).of(entity)[0].caster : undefined;
  },

  /**
   * A rule for a game's `visible`. It passes the entities that an enchantment with `sight` shows to the
   * viewer's team.
   */
  sight(this: void, world: World, viewer: Entity, entity: Entity): boolean {
    return givesSight(world, viewer, entity);
  },

  /** Returns the caster's running runes, oldest first. */
  active(world: World, caster: Entity): ActiveSpell[] {
    return runningOf(world)
      .of(caster)
      .map((row) => {
        const { owner, type, data } = libraryOf(world).rune(row.ref);
        return {
          entity: row.entity,
          spell: owner.spell,
          rune: type.type,
          data,
          targets: row.targets,
          place: unpackPoint(row.origin) ?? unpackPoint(row.aim),
          startedAt: row.start,
          nextRunAt: nextRunAt(world, row, world.tick + 1),
        };
      });
  },
};
