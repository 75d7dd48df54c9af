import { component, field, message } from "../../ecs/index.ts";
import type { Vec2 } from "../../math/index.ts";

/** The spells that an entity knows. One without a spellbook knows them all. */
export const Spellbook = component("Spellbook", { spells: field.list(field.string) });

/** Lets an entity take enchantments, and so statuses and shields. */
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

/** Written as the runes of a cast start. */
export const SpellCast = message("SpellCast", {
  caster: field.entity,
  spell: field.string,
  targets: field.list(field.entity),
});
