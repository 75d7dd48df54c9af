import type { RuneData, RuneType } from "./rune-type.ts";
import type { Slot } from "./formula/slots.ts";

type Data = Readonly<Record<string, unknown>>;

/** What magic has to know of its own runes. A game's rune has none of these. */
export interface RuneTraits {
  /** It is newer than the first release, so a game's rune of the same name takes its place. */
  readonly yields?: boolean;
  /** It runs once for all its targets, even if its numbers depend on the target. They go by the first. */
  readonly once?: boolean;
  /** It does nothing at a place, so its repeats end with its targets. */
  readonly needsTargets?: boolean;
  /** It moves its targets to or from the origin, so `on: host` does not put the origin on the host. */
  readonly moves?: boolean;
  /** Its `expand` takes formulas where numbers go. */
  readonly expandsFormulas?: boolean;
  /** Whether it needs the way that the spell was going. */
  directed?(data: Data): boolean;
  /** What it brings to a library. Code for a feature that no loaded spell has is skipped. */
  features?(data: Data): readonly string[];
  /** What it reads of its scope, beside what its formulas do. */
  reads?(data: Data): readonly string[];
  /** Whether a number is worked out each time it is read, and not once as the rune runs. */
  isLive?(slot: Slot, data: Data): boolean;
  /** Finds a fault that depends on the fields that the rune stands in, or on the runes that it holds. */
  checkPlace?(given: RuneData, fields: readonly unknown[]): readonly [string, string] | undefined;
}

const NONE: RuneTraits = {};
const traits = new WeakMap<RuneType, RuneTraits>();

export function withTraits<R extends RuneType>(given: RuneTraits, type: R): R {
  traits.set(type, given);
  return type;
}

export const traitsOf = (type: RuneType): RuneTraits => traits.get(type) ?? NONE;
