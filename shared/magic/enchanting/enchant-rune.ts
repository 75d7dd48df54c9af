import { type Field, field } from "../../ecs/index.ts";
import { positionOf } from "../casting/bodies.ts";
import type { Run } from "../casting/run.ts";
import { scopeWith } from "../casting/scope.ts";
import { readsOf } from "../library/formula/slots.ts";
import { type RuneTraits, withTraits } from "../library/rune-traits.ts";
import { rune, type RuneType } from "../library/rune-type.ts";
import { applyEnchantment } from "./apply.ts";
import {
  ALL_ENCHANTMENT_FIELDS,
  type Definition,
  MODIFIER_FIELDS,
  type Reaction,
  REACTIONS,
  SPELL_CHANGES,
} from "./definition.ts";

/** A modifier that reads one of these follows it. */
const LIVE = ["host", "stacks", "age"];

const TRAITS: RuneTraits = {
  // Each host's numbers are worked out as it takes the enchantment.
  once: true,
  needsTargets: true,
  features(data) {
    const definition = data as Definition;
    const { states, modifiers, suspends, sight } = definition;
    return [
      ...states,
      ...(suspends.length > 0 ? ["suspends"] : []),
      ...(sight === null ? [] : ["sight"]),
      ...(Object.keys(REACTIONS) as Reaction[]).filter((list) => definition[list].length > 0),
      ...(modifiers.some(({ attribute }) => SPELL_CHANGES.some((name) => name === attribute))
        ? ["spell changes"]
        : []),
    ];
  },
  // A behaviour casts at the level at which it was given.
  reads: ({ behaviour }) => (behaviour ? ["level"] : []),
  isLive({ path, formula }, data) {
    const modifier = path[0] === "modifiers" && (data as Definition).modifiers[path[1] as number];
    if (!modifier) return false;
    // What a shield can take is spent, so only time may change it.
    const live = modifier.attribute === "shield" && path[2] === "add" ? ["age"] : LIVE;
    return readsOf(formula).some((name) => live.includes(name));
  },
};

/** The `enchant` rune of a game with these attributes. */
export function enchantRune(attributes: readonly string[], stealth: boolean): RuneType {
  const [first, ...rest] = new Set([...attributes, ...SPELL_CHANGES]);
  const attribute: Field<string> = attributes.length === 0 ? field.string : field.enum(first, ...rest);
  const modifiers = field
    .list(field.struct({ ...MODIFIER_FIELDS, attribute }))
    .default([])
    .describe(ALL_ENCHANTMENT_FIELDS.modifiers.description);
  const enchant = rune("enchant", {
    description: "Puts an enchantment on each target.",
    fields: { ...ALL_ENCHANTMENT_FIELDS, modifiers },
    defaults: { on: "either" },
    check({ spell, runes, trigger, radius, aura, states, stacks, stacking }) {
      if (spell !== null && runes.length > 0)
        return ["spell", "an enchantment has runes or a spell; drop one"];
      if (states.includes("stealthed") && !stealth)
        return ["states", 'this game has no stealth; give "stealth: true" to magic()'];
      if (stacks !== 1 && stacking !== "count") return ["stacks", 'this needs "stacking: count"; add it'];
      if (aura.length > 0 && trigger === "on_area")
        return ["aura", "an enchantment has an aura or on_area; drop one"];
      if (radius === 0 && aura.length > 0) return ["radius", "an aura needs one; add it"];
      return trigger === "on_area" && radius === 0
        ? ["trigger", 'on_area needs a "radius"; add one']
        : undefined;
    },
    run(context) {
      const run = context as Run;
      for (const host of run.targets) {
        const place = run.origin ?? run.aim ?? positionOf(run.world, host);
        applyEnchantment(run.world, run.node, host, scopeWith(run.scope, run.nextChild()), {
          place,
        });
      }
    },
  });
  return withTraits(TRAITS, enchant);
}
