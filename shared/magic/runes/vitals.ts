import { component, type Entity, event, field, type World } from "../../ecs/index.ts";
import { isLiving } from "../casting/bodies.ts";
import { spellEffects } from "../casting/effects.ts";
import { interrupt } from "../casting/in-progress.ts";
import { type Applied, definitionOf, enchantmentsOf, isImmune, modified } from "../enchanting/applied.ts";
import { quantity, rune, type RuneContext, type RuneType } from "../library/rune-type.ts";
import type { Having } from "../library/setup.ts";

export interface VitalsOptions {
  readonly health: Having<"current" | "max">;
  /** The first is the default. */
  readonly damageTypes?: readonly [string, ...string[]];
  /** The share of a type's damage that an entity ignores, before modifiers. Below 0 it takes more. */
  resistance?(world: World, entity: Entity, type: string): number;
}

export const DAMAGE_TYPES = [
  "physical",
  "fire",
  "ice",
  "lightning",
  "arcane",
  "poison",
  "holy",
  "shadow",
] as const;

export const share = field.f64.range(0, 1);

/** Triggered on an entity when damage takes the last of its health. */
export const Killed = event("Killed", { killer: field.entity });

/** On a shield, once it has taken damage. */
export const Absorbed = component("Absorbed", { amount: field.f32 });

function shieldLeft(world: World, applied: Applied): number {
  let left = -(world.get(applied.entity, Absorbed)?.amount ?? 0);
  for (const { attribute, add } of definitionOf(world, applied).modifiers)
    if (attribute === "shield") left += add;
  return Math.max(0, left);
}

/** The damage that an entity's shields can still take. */
export function shieldOf(world: World, entity: Entity): number {
  return enchantmentsOf(world)
    .of(entity)
    .reduce((sum, applied) => sum + shieldLeft(world, applied), 0);
}

/** Spends shields, the oldest first, and gives the damage that gets through. */
function absorb(world: World, target: Entity, damage: number): number {
  let rest = damage;
  for (const applied of [...enchantmentsOf(world).of(target)]) {
    const left = shieldLeft(world, applied);
    const taken = Math.min(left, rest);
    if (taken === 0) continue;
    rest -= taken;
    const amount = (world.get(applied.entity, Absorbed)?.amount ?? 0) + taken;
    if (taken === left) enchantmentsOf(world).despawn(applied.entity);
    else world.insert(applied.entity, Absorbed({ amount }));
  }
  return rest;
}

const AMOUNT_FIELDS = {
  amount: quantity,
  max_amount: field.optional(quantity.describe("With it, the amount is rolled between the two.")),
};

type Amount = { readonly amount: number; readonly max_amount: number | null };

function checkAmount({ amount, max_amount }: Amount): [string, string] | undefined {
  return (max_amount ?? amount) < amount ? ["max_amount", 'it is below "amount"; swap them'] : undefined;
}

/** Whole bounds give whole amounts. */
function rollAmount(context: RuneContext, { amount, max_amount }: Amount): number {
  if (max_amount === null) return amount;
  const whole = Number.isInteger(amount) && Number.isInteger(max_amount);
  return whole ? context.roll.int(amount, max_amount) : context.roll.range(amount, max_amount);
}

export function damageRune({ health, damageTypes = DAMAGE_TYPES, resistance }: VitalsOptions): RuneType {
  return rune("damage", {
    description: "Takes health from each target.",
    fields: {
      ...AMOUNT_FIELDS,
      damage_type: field.enum(...damageTypes).default(damageTypes[0]),
      crit_chance: share.default(0).describe("The chance of a critical hit."),
      crit_multiplier: field.f64.range(0, 100).default(2),
    },
    check: checkAmount,
    run(context, data) {
      const { world, caster, spell } = context;
      const type = data.damage_type;
      for (const target of context.targets) {
        const before = world.get(target, health)?.current;
        if (before === undefined || !isLiving(world, target) || isImmune(world, target, [type])) continue;
        const critical = data.crit_chance > 0 && context.roll.chance(data.crit_chance);
        const dealt = modified(
          world,
          caster,
          "damage",
          rollAmount(context, data) * (critical ? data.crit_multiplier : 1),
        );
        const general = modified(world, target, "resistance", resistance?.(world, target, type) ?? 0);
        const resisted = modified(world, target, `${type}_resistance`, general);
        const amount = Math.min(
          before,
          absorb(world, target, Math.max(0, dealt) * Math.max(0, 1 - resisted)),
        );
        world.set(target, health, { current: before - amount });
        context.raise(spellEffects.Damaged({ spell, amount, critical }), target);
        if (amount > 0) interrupt(world, target, "damage");
        if ((world.get(target, health)?.current ?? 0) > 0) continue;
        context.raise(spellEffects.Died({ spell, killer: caster }), target);
        world.trigger(Killed({ killer: caster }), target);
      }
    },
  });
}

export function healRune({ health }: VitalsOptions): RuneType {
  return rune("heal", {
    description: "Gives health to each target, up to its maximum.",
    fields: AMOUNT_FIELDS,
    defaults: { on: "either" },
    check: checkAmount,
    run(context, data) {
      const { world } = context;
      for (const target of context.targets) {
        const { current = 0, max = 0 } = world.get(target, health) ?? {};
        const amount = Math.min(max - current, modified(world, target, "healing", rollAmount(context, data)));
        if (amount <= 0) continue;
        world.set(target, health, { current: current + amount });
        context.raise(spellEffects.Healed({ amount }), target);
      }
    },
  });
}
