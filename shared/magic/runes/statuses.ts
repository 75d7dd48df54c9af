import { field } from "../../ecs/index.ts";
import { removeWhere } from "../enchanting/applied.ts";
import { quantity, rune, type RuneType } from "../library/rune-type.ts";

const BURN_PER_SECOND = 5;
const SLOW_SHARE = 0.5;
const SHORTEST_BURN = 0.001;
const ROOTED = [{ attribute: "speed", multiply: 0 }];

/** A burn deals `burnType` damage. */
export function statusRune(burnType: string): RuneType {
  const burn = (perSecond: number, seconds: number): object => {
    const interval = Math.min(1, Math.max(SHORTEST_BURN, seconds));
    return {
      runes: [
        { type: "damage", amount: perSecond * interval, damage_type: burnType, delay: interval, interval },
      ],
    };
  };
  return rune("status", {
    description: "Burns, freezes, slows, stuns or silences each target for a time.",
    fields: {
      effect: field.struct({
        kind: field.enum("burn", "freeze", "slow", "stun", "silence"),
        strength: field.optional(
          quantity.describe("A burn's damage a second, or the share of speed that a slow takes."),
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
        burn: burn(strength ?? BURN_PER_SECOND, duration_secs),
        freeze: { modifiers: ROOTED },
        slow: { modifiers: [{ attribute: "speed", multiply: 1 - (strength ?? SLOW_SHARE) }] },
        stun: { modifiers: ROOTED, silences: true },
        silence: { silences: true },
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
}

export const shield = rune("shield", {
  description: "Takes damage in place of each target's health. It replaces an earlier shield.",
  fields: { amount: quantity, duration_secs: field.optional(quantity) },
  defaults: { on: "either" },
  expand: ({ amount, duration_secs }) => ({
    type: "enchant",
    name: "Shield",
    tags: ["shield", "helpful"],
    stacking: "replace",
    duration_secs,
    modifiers: [{ attribute: "shield", add: amount }],
  }),
});

export const dispel = rune("dispel", {
  description: "Removes enchantments from each target, the oldest first.",
  fields: {
    tags: field.list(field.string).describe("It removes those that have any of these."),
    limit: field.optional(field.u8.range(1).describe("The most that it removes from one target.")),
  },
  defaults: { on: "either" },
  run({ world, targets }, { tags, limit }) {
    for (const target of targets) {
      removeWhere(world, target, (found) => found.tags.some((tag) => tags.includes(tag)), limit ?? Infinity);
    }
  },
});
