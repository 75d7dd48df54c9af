import { type Entity, field, type Values, type World } from "../../ecs/index.ts";
import { addToTotal } from "../casting/activation.ts";
import { isLiving } from "../casting/bodies.ts";
import { spellEffects } from "../casting/effects.ts";
import { interrupt } from "../casting/in-progress.ts";
import { changePool } from "../casting/resources.ts";
import type { Run } from "../casting/run.ts";
import { PART } from "../enchanting/applied.ts";
import { modified } from "../enchanting/attributes.ts";
import type { Reaction } from "../enchanting/definition.ts";
import { firingOf, type Happening, isHeard, react } from "../enchanting/firing.ts";
import { absorb } from "../enchanting/shields.ts";
import { hasState, isImmune } from "../enchanting/states.ts";
import { withTraits } from "../library/rune-traits.ts";
import { flag, names, quantity, rune, type RuneType, share } from "../library/rune-type.ts";
import type { Having } from "../library/setup.ts";
import { creditFor, kill } from "./death.ts";

/** The health and damage options of `standardRunes`. */
export interface VitalsOptions {
  /** The component that holds an entity's health. */
  readonly health: Having<"current" | "max">;
  /** The names of the damage types. The first is the default. */
  readonly damageTypes?: readonly [string, ...string[]];
  /**
   * Returns the share of a damage type that an entity ignores, before modifiers. Below 0, the entity takes
   * extra damage.
   */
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

const AMOUNT_FIELDS = {
  amount: quantity,
  max_amount: field.optional(quantity.describe("With it, the amount is rolled between the two.")),
};

type Amount = { readonly amount: number; readonly max_amount: number | null };

function checkAmount({ amount, max_amount }: Amount): [string, string] | undefined {
  return (max_amount ?? amount) < amount ? ["max_amount", 'it is below "amount"; swap them'] : undefined;
}

/** Whole bounds give whole amounts. */
function rollAmount({ roll }: Run, amount: number, most: number): number {
  const whole = Number.isInteger(amount) && Number.isInteger(most);
  return whole ? roll.int(amount, most) : roll.range(amount, most);
}

function amountOf(run: Run, { amount, max_amount }: Amount): number {
  const rolled = max_amount === null ? amount : rollAmount(run, amount, Math.max(amount, max_amount));
  return rolled * (run.scope.numbers?.[PART] ?? 1);
}

/** Fires a list of the host's enchantments, and gives the amount as they leave it. */
function tell(
  run: Run,
  host: Entity,
  list: Reaction,
  other: Entity,
  amount: number,
  tags: readonly string[],
  absorbed?: number,
): number {
  if (!isHeard(run.world, list)) return amount;
  const happening: Happening = { ...run.nextChild(), other, amount, tags, absorbed, seen: run.seen };
  react(run.world, host, list, happening);
  return happening.amount;
}

/** What a trigger deals or heals has the tag `triggered`. */
function tagsOf({ world, node }: Run, ...own: string[]): string[] {
  return [...own, ...node.owner.tags, ...(firingOf(world).length > 0 ? ["triggered"] : [])];
}

const DAMAGE_FIELDS = {
  crit_chance: share.default(0).describe("The chance of a critical hit."),
  crit_multiplier: field.f64.range(0, 100).default(2),
  tags: names.describe("Triggers know it by these, its type, its spell's tags, and `critical`."),
  ignores_resistance: flag("Whether resistance is left out."),
  ignores_shields: flag("Whether it goes past shields."),
  lethal: field.bool.default(true).describe("If not, it leaves 1 health."),
};

type Damage = Values<typeof DAMAGE_FIELDS> & Amount & { readonly damage_type: string };

const healthOf = (world: World, entity: Entity, { health }: VitalsOptions): number =>
  world.get(entity, health)?.current ?? 0;

function hurt(run: Run, target: Entity, data: Damage, options: VitalsOptions): number {
  const { world, caster, spell } = run;
  const type = data.damage_type;
  // Health is asked too, because a game's own `isDead` may not know of a death yet.
  const isThere = (): boolean => healthOf(world, target, options) > 0 && isLiving(world, target);
  const immunities = [type, ...data.tags, ...run.node.owner.spell.tags];
  if (!isThere() || hasState(world, target, "invulnerable") || isImmune(world, target, immunities)) return 0;
  const critical = data.crit_chance > 0 && run.roll.chance(data.crit_chance);
  const tags = tagsOf(run, type, ...data.tags, ...(critical ? ["critical"] : []));
  let damage = modified(
    world,
    caster,
    "damage",
    amountOf(run, data) * (critical ? data.crit_multiplier : 1),
    tags,
  );
  damage = tell(run, caster, "before_hit", target, Math.max(0, damage), tags);
  if (!isThere()) return 0;
  if (!data.ignores_resistance) {
    const general = modified(
      world,
      target,
      "resistance",
      options.resistance?.(world, target, type) ?? 0,
      tags,
    );
    damage *= Math.max(0, 1 - modified(world, target, `${type}_resistance`, general, tags));
  }
  damage = tell(run, target, "before_damaged", caster, damage, tags);
  if (!isThere()) return 0;

  const [through, endSpentShields] = data.ignores_shields ? [damage] : absorb(world, target, damage, tags);
  const amount = 0 - changePool(world, target, options.health, -through, data.lethal ? 0 : 1);
  run.raise(spellEffects.Damaged({ spell, amount, critical }), target);
  if (amount > 0) interrupt(world, target, "damage");
  // The death comes first, so that no trigger can heal or kill the victim in between.
  if (healthOf(world, target, options) <= 0) {
    const killer = creditFor(world, caster);
    run.raise(spellEffects.Died({ spell, killer }), target);
    kill(world, killer, { ...run.nextChild(), other: target, amount, tags });
  }
  endSpentShields?.();
  if (damage === 0) return 0;
  tell(run, caster, "on_hit", target, amount, tags, damage - through);
  tell(run, target, "on_damaged", caster, amount, tags, damage - through);
  return amount;
}

export function damageRune(options: VitalsOptions): RuneType {
  const { damageTypes = DAMAGE_TYPES } = options;
  const damage = rune("damage", {
    description: "Takes health from each target.",
    fields: {
      ...AMOUNT_FIELDS,
      damage_type: field.enum(...damageTypes).default(damageTypes[0]),
      ...DAMAGE_FIELDS,
    },
    check: checkAmount,
    run(context, data) {
      let dealt = 0;
      for (const target of context.targets) dealt += hurt(context as Run, target, data, options);
      addToTotal(context.world, "dealt", dealt);
    },
  });
  return withTraits({ needsTargets: true }, damage);
}

export function healRune({ health }: VitalsOptions): RuneType {
  const heal = rune("heal", {
    description: "Gives health to each target, up to its maximum.",
    fields: AMOUNT_FIELDS,
    defaults: { on: "either" },
    check: checkAmount,
    run(context, data) {
      const run = context as Run;
      const { world, caster } = run;
      const tags = tagsOf(run);
      for (const target of run.targets) {
        const offered = Math.max(0, modified(world, target, "healing", amountOf(run, data), tags));
        const given = tell(run, target, "before_healed", caster, offered, tags);
        const amount = isLiving(world, target) ? changePool(world, target, health, given) : 0;
        if (amount <= 0) continue;
        run.raise(spellEffects.Healed({ amount }), target);
        tell(run, caster, "on_heal", target, amount, tags);
        tell(run, target, "on_healed", caster, amount, tags);
      }
    },
  });
  return withTraits({ needsTargets: true }, heal);
}
