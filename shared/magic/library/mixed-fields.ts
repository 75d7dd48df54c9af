// Faults that lie between fields, each of which is sound by itself.

import { messageOf } from "../../game/plugin-tools.ts";
import { expanded, fillIn } from "./compile.ts";
import type { Path, Slot } from "./formula/slots.ts";
import { traitsOf } from "./rune-traits.ts";
import type { RuneData, AllRuneOptions, RuneType } from "./rune-type.ts";
import type { Setup } from "./setup.ts";
import { ALL_SPELL_FIELDS } from "./spell-format.ts";
import { SHORTEST_INTERVAL } from "./timing.ts";

type Fault = readonly [field: string, problem: string] | undefined;

export function timingFault(type: RuneType, given: AllRuneOptions): Fault {
  const interval = given.interval ?? type.defaults?.interval ?? 0;
  if (typeof interval !== "number" || interval >= SHORTEST_INTERVAL) return undefined;
  if (interval > 0) return ["interval", `expected 0, or at least ${SHORTEST_INTERVAL} seconds`];
  if ((given.count ?? 1) !== 1) return ["count", 'a rune repeats only with an "interval"; add one'];
  if ((given.duration ?? null) === null) return undefined;
  const hint = "duration_secs" in type.fields ? 'did you mean "duration_secs"?' : 'add an "interval"';
  return ["duration", `this ends a rune's repeats, and there are none; ${hint}`];
}

/** Whether the rune at `path` stands in a list that holds only enchantments. */
function needsEnchantment(setup: Setup, path: Path, outer: RuneData | undefined): boolean {
  const list = path.at(-2);
  if (outer) return list === "aura" && outer.type === "enchant";
  return list === "passive" && !setup.gamesFields.includes(list);
}

export function runeFault(
  setup: Setup,
  type: RuneType,
  given: RuneData,
  path: Path,
  outer?: RuneData,
): Fault {
  const slots: Slot[] = [];
  const data = fillIn(type.fields, given, slots);
  const traits = traitsOf(type);
  if (type.expand && slots.length > 0 && !traits.expandsFormulas)
    return [
      String(slots[0].path[0]),
      `the rune ${type.type} is short for another, and takes only plain numbers`,
    ];
  const fault = type.check?.(data) ?? traits.checkPlace?.(given, path);
  // A formula stands in `data` as its value with all else 0, which it may never have.
  if (fault && !slots.some((slot) => slot.path[0] === fault[0])) return fault;
  if (slots.length === 0 && !needsEnchantment(setup, path, outer)) return undefined;
  try {
    if (expanded(setup, given).type.type === "enchant" || !needsEnchantment(setup, path, outer))
      return undefined;
    return ["type", `${path.at(-2)} holds only enchantments; put this rune inside an "enchant"`];
  } catch (error) {
    return ["type", messageOf(error)];
  }
}

export function spellFault(given: Record<string, unknown>, isStage: boolean): Fault {
  const { min_targets, max_targets, costs, toggle, stages, cooldown_after } = fillIn(ALL_SPELL_FIELDS, given);
  const has = (key: string): boolean => !!given[key];
  if (typeof given.max_targets === "number" && (min_targets ?? 0) > (max_targets ?? Infinity))
    return ["min_targets", "it is above max_targets; swap them"];
  if (has("charge_time") && (has("cast_time") || has("channel")))
    return ["charge_time", "a charged spell has no cast_time and no channel; drop one"];
  if (has("hold_time") && !has("charge_time")) return ["hold_time", 'this needs a "charge_time"; add one'];
  if (toggle && (stages.length > 0 || has("channel")))
    return ["toggle", "a toggle has no stages and no channel; drop one"];
  if (cooldown_after && !toggle && stages.length === 0 && !isStage)
    return ["cooldown_after", 'this needs a "toggle" or "stages"'];
  if (costs.some(({ per_second }) => per_second > 0) && !toggle && !has("channel") && !has("charge_time"))
    return ["costs", "per_second needs a channel, a charge_time or a toggle"];
  return undefined;
}
