import type { Entity, World } from "../../ecs/index.ts";
import type { CastOptions, Refusal } from "../../game/index.ts";
import type { Vec2 } from "../../math/index.ts";
import { clamp } from "../../math/math.ts";
import { libraryOf, loadSpells } from "../library/loaded-spells.ts";
import type { Spell, SpellData } from "../library/spell-format.ts";
import { runningOf } from "./activation.ts";
import { castSpell, checkCast, knows } from "./cast-spell.ts";
import { unpackPoint } from "./components.ts";
import { type Cooldown, cooldownOf } from "./cooldowns.ts";
import { nextRunAt } from "./delayed-runes.ts";
import { cancelWhere, inProgress, interrupt } from "./in-progress.ts";

export interface CastProgress {
  readonly spell: Spell;
  readonly phase: "casting" | "channelling";
  /** Of this phase, from 0 to 1. */
  readonly share: number;
}

/** A rune that has runs to come. */
export interface ActiveSpell {
  readonly entity: Entity;
  readonly spell: Spell;
  readonly rune: string;
  readonly data: Readonly<Record<string, unknown>>;
  readonly targets: readonly Entity[];
  /** Its origin or its aim. */
  readonly place: Vec2 | undefined;
  readonly startedAt: number;
  readonly nextRunAt: number;
}

/** Casting from systems, and what a UI or a bot can ask. */
export const spells = {
  /** Casts by the same rules as the command. Gives the refusal, if any. A rune that throws undoes it all. */
  cast(world: World, caster: Entity, id: string, options?: CastOptions): Refusal | undefined {
    return castSpell(world, caster, id, options);
  },

  /** The refusal that `cast` would give now, if any. */
  check(world: World, caster: Entity, id: string, options: CastOptions = {}): Refusal | undefined {
    const checked = checkCast(world, caster, id, options);
    return "reason" in checked ? checked : undefined;
  },

  /** Ends a cast time or a channel, and tells whether there was one. */
  interrupt(world: World, caster: Entity): boolean {
    return interrupt(world, caster);
  },

  /** Ends the caster's cast in progress and its running runes: of one spell, or of all. */
  cancel(world: World, caster: Entity, id?: string): void {
    cancelWhere(world, caster, ({ spell }) => (id ?? spell.id) === spell.id);
  },

  /** Replaces the spells of the last load, or throws all that is wrong. In a match, issue `spellCommands.load`. */
  load(world: World, loaded: readonly SpellData[]): void {
    loadSpells(world, loaded);
  },

  /** All spells, or those that `caster` knows. */
  list(world: World, caster: Entity = 0): Spell[] {
    const library = libraryOf(world);
    return [...library.current.keys()].flatMap(
      (id) => (knows(world, caster, id) && library.castable(id)?.spell) || [],
    );
  },

  /** The spell that an effect names. For an enchantment from code, it has that name and an id that starts with "/". */
  numbered(world: World, number: number): Spell | undefined {
    const { current, data } = libraryOf(world);
    return current.get(data.names[number])?.spell;
  },

  cooldown(world: World, caster: Entity, id: string): Cooldown | undefined {
    const compiled = libraryOf(world).castable(id);
    return compiled && cooldownOf(world, caster, compiled);
  },

  /** The cast time or the channel that `caster` is in, at a tick that may be fractional. */
  progress(world: World, caster: Entity, tick = world.tick): CastProgress | undefined {
    const cast = inProgress(world, caster);
    if (!cast) return undefined;
    const { start, releasesAt, endsAt } = cast;
    const channels = endsAt > releasesAt && (tick >= releasesAt || releasesAt === start);
    const [from, to] = channels ? [releasesAt, endsAt] : [start, releasesAt];
    const share = clamp((tick - from) / (to - from), 0, 1);
    return { spell: cast.compiled.spell, phase: channels ? "channelling" : "casting", share };
  },

  /** The caster's running runes, the oldest first. */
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
