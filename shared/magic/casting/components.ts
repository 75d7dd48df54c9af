import { component, field, message } from "../../ecs/index.ts";
import type { Vec2 } from "../../math/index.ts";

/** The ids of the spells that an entity knows. An entity without a `Spellbook` knows every spell. */
export const Spellbook = component("Spellbook", { spells: field.list(field.string) });

/** Lets an entity have enchantments, including statuses and shields. */
export const Enchantable = component("Enchantable");

/** An entity gets it with its first cast. */
export const Caster = component("Caster", {
  /** Rolls are keyed on this. */
  casts: field.int,
  /** Pairs of a timer's number, and the ticks after `since` at which all its charges are back. */
  cooldowns: field.list(field.int),
  since: field.int,
});

const POINT_STEPS = 1024;
/** No point, or one in whole steps. That is a few bytes on the wire, where two fractions would be forty. */
const point = field.list(field.int);

export function packPoint(at: Vec2 | undefined): number[] {
  return at ? [Math.round(at.x * POINT_STEPS), Math.round(at.y * POINT_STEPS)] : [];
}

export function unpackPoint(steps: readonly number[]): Vec2 | undefined {
  return steps.length < 2 ? undefined : { x: steps[0] / POINT_STEPS, y: steps[1] / POINT_STEPS };
}

/** What all that outlasts a tick has: a reference into the library, its first tick, and the key of its rolls. */
export const LASTING = { ref: field.int, start: field.int, seed: field.u32 };

/** A cast time or a channel, on the caster. */
export const Casting = component("Casting", {
  ...LASTING,
  cause: field.string,
  targets: field.list(field.entity),
  aim: point,
  from: point,
});

/** A rune with runs to come. No field changes as it runs. */
export const RunningRune = component("RunningRune", {
  ...LASTING,
  caster: field.entity,
  targets: field.list(field.entity),
  aim: point,
  origin: point,
});

export const Enchantment = component("Enchantment", {
  ...LASTING,
  host: field.entity,
  applier: field.entity,
  /** Ticks from `start` to its end, or -1 for no duration. */
  ticks: field.int,
});

/** On an enchantment that has a cooldown, once it has fired. */
export const Recharging = component("Recharging", { readyAt: field.int });
/** On an enchantment with an area: who was in it at the last tick. */
export const InsideArea = component("InsideArea", { entities: field.list(field.entity) });
/** On an enchantment whose host has despawned, until it fires. */
export const HostGone = component("HostGone", { origin: point });

/** A message that is written when a cast's runes start. */
export const SpellCast = message("SpellCast", {
  caster: field.entity,
  spell: field.string,
  targets: field.list(field.entity),
});

/** On a shield, once it has taken damage. It counts before any `multiply`. */
export const Absorbed = component("Absorbed", { amount: field.f32 });

export type Numbers = Readonly<Record<string, number>>;

/** Beside a lasting thing whose runes need more of their scope than its own component holds. See `Scope`. */
export const Memory = component("Rollcast_Memory", {
  numbers: field.data<Numbers>({}),
  host: field.entity,
  bound: field.entity,
  focus: field.entity,
  source: point,
  struck: field.bool,
});

/** The levels above 1 that an entity has, by the spell's id. */
export const SpellLevels = component("Rollcast_SpellLevels", {
  levels: field.list(field.struct({ spell: field.string, level: field.u8 })),
});

/** Pairs of a key and a count, for those of a caster's casts that cost nothing. */
export const FreeCasts = component("Rollcast_FreeCasts", { counts: field.list(field.int) });

/** A toggle that is on, or a stage that can be cast. `ticks` is -1 for a toggle. */
export const Stance = component("Rollcast_Stance", { ...LASTING, caster: field.entity, ticks: field.int });

/** The fractions that an entity's whole-number resources could not hold, by the name of the component. */
export const Remainders = component("Rollcast_Remainders", { parts: field.data<Numbers>({}) });

/** Whose side a despawned caster was on, for as long as something of its own is left. */
export const Departed = component("Rollcast_Departed", {
  caster: field.entity,
  start: field.int,
  owner: field.entity,
  team: field.data<number | string | null>(null),
});

/** A dash, a leap, a knockback or a pull. */
export const Motion = component("Rollcast_Motion", {
  ...LASTING,
  caster: field.entity,
  body: field.entity,
  /** The entity that it goes to, or 0 if it goes to `to`. */
  goal: field.entity,
  from: point,
  to: point,
  ticks: field.int,
  touched: field.list(field.entity),
});

/** A wall that a spell has raised: a line with a radius. */
export const Wall = component("Rollcast_Wall", {
  ref: field.int,
  start: field.int,
  ticks: field.int,
  caster: field.entity,
  x: field.f32,
  y: field.f32,
  toX: field.f32,
  toY: field.f32,
  radius: field.f32,
  stops: field.enum("all", "bodies", "shots"),
});
