import { field } from "../../ecs/index.ts";
import { enchantmentsOf, enchantmentsWhere } from "../enchanting/applied.ts";
import type { Definition } from "../enchanting/definition.ts";
import { removeWhere } from "../enchanting/endings.ts";
import { type Computed, sourceOf } from "../library/formula/slots.ts";
import { withTraits } from "../library/rune-traits.ts";
import { quantity, rune, type RuneType, signed } from "../library/rune-type.ts";

const BURN_PER_SECOND = 5;
const SLOW_SHARE = 0.5;
const SHORTEST_BURN = 0.001;
const STILL = [{ attribute: "speed", multiply: 0 }];

function burn(perSecond: Computed, seconds: Computed, damage_type: string): object {
  const interval = typeof seconds === "number" ? Math.min(1, Math.max(SHORTEST_BURN, seconds)) : 1;
  const amount =
    typeof perSecond === "number" ? perSecond * interval : `${sourceOf(perSecond)} * ${sourceOf(interval)}`;
  return { prorated: true, runes: [{ type: "damage", amount, damage_type, delay: interval, interval }] };
}

function slow(share: Computed): object {
  return {
    modifiers: [
      { attribute: "speed", multiply: typeof share === "number" ? 1 - share : `1 - ${sourceOf(share)}` },
    ],
  };
}

/** A burn deals `burnType` damage. */
export function statusRune(burnType: string): RuneType {
  const status = rune("status", {
    description:
      "Puts a common harmful enchantment on each target for a time. It has the tags `harmful` and its kind.",
    fields: {
      effect: field.struct({
        kind: field.enum("burn", "freeze", "slow", "stun", "silence", "root", "disarm", "taunt", "fear"),
        strength: field.optional(
          quantity.describe("A burn's damage a second (5), or the share of speed that a slow takes (0.5)."),
        ),
      }),
      duration_secs: quantity,
    },
    check: ({ effect: { kind, strength } }) =>
      kind === "slow" && (strength ?? 0) > 1
        ? ["effect", "a slow's strength is a share; write 0.3 for 30%"]
        : undefined,
    expand({ effect: { kind, strength }, duration_secs }) {
      const parts = {
        burn: burn(strength ?? BURN_PER_SECOND, duration_secs, burnType),
        freeze: { modifiers: STILL, states: ["rooted"] },
        slow: slow(strength ?? SLOW_SHARE),
        stun: { modifiers: STILL, silences: true, states: ["rooted", "disarmed"] },
        silence: { silences: true },
        root: { states: ["rooted"] },
        disarm: { states: ["disarmed"] },
        // The newest decides where the host goes, so it cannot take over an older one's time.
        taunt: { states: ["taunted"], stacking: "replace" },
        fear: { states: ["feared"], stacking: "replace" },
      };
      const name = kind[0].toUpperCase() + kind.slice(1);
      return {
        type: "enchant",
        name,
        tags: [kind, "harmful"],
        duration_secs,
        stacking: "refresh",
        ...parts[kind],
      };
    },
  });
  return withTraits({ expandsFormulas: true }, status);
}

export const shield = withTraits(
  { expandsFormulas: true },
  rune("shield", {
    description: "Takes damage in place of each target's health. It has the tags `helpful` and `shield`.",
    fields: {
      amount: quantity,
      duration_secs: field.optional(quantity),
      name: field.string.default("Shield").describe("It replaces an earlier shield of this name."),
    },
    defaults: { on: "either" },
    expand: ({ amount, duration_secs, name }) => ({
      type: "enchant",
      name,
      tags: ["shield", "helpful"],
      stacking: "replace",
      duration_secs,
      modifiers: [{ attribute: "shield", add: amount }],
    }),
  }),
);

const isChosen = (found: Definition, tags: readonly string[]): boolean =>
  found.tags.some((tag) => tags.includes(tag));

export const dispel = withTraits(
  { needsTargets: true },
  rune("dispel", {
    description: "Removes enchantments from each target, the oldest first. Passives stay.",
    fields: {
      tags: field.list(field.string).describe("It removes those that have any of these."),
      limit: field.optional(field.u8.range(1).describe("The most that it removes from one target.")),
    },
    defaults: { on: "either" },
    run({ world, targets }, { tags, limit }) {
      for (const target of targets)
        removeWhere(world, target, (found) => isChosen(found, tags), limit ?? Infinity);
    },
  }),
);

export const prolong = withTraits(
  { yields: true, needsTargets: true },
  rune("prolong", {
    description: "Adds time to each target's enchantments that have a duration.",
    fields: {
      tags: field.list(field.string).describe("It changes those that have any of these."),
      seconds: signed.describe("Below 0, it takes time away."),
    },
    defaults: { on: "either" },
    run({ world, targets }, { tags, seconds }) {
      const more = Math.round(seconds * world.time.tickRate);
      for (const target of targets) {
        for (const { entity, start, ticks } of enchantmentsWhere(world, target, (found) =>
          isChosen(found, tags),
        ))
          if (ticks >= 0)
            enchantmentsOf(world).set(entity, { ticks: Math.max(world.tick - start, ticks + more) });
      }
    },
  }),
);
