import { type Entity, type Field, field, type Values, type World } from "../../ecs/index.ts";
import { type Refusal, refuse } from "../../game/index.ts";
import { type Lineage, type Run, runDue, scopeFor } from "../casting/activation.ts";
import { affects } from "../casting/bodies.ts";
import { Enchantable, Enchantment } from "../casting/components.ts";
import { interrupt } from "../casting/in-progress.ts";
import { Ledger, type Row } from "../casting/ledger.ts";
import type { RuneNode } from "../library/compile.ts";
import { MAX_ENCHANTMENTS } from "../library/limits.ts";
import { libraryOf } from "../library/loaded-spells.ts";
import { LARGEST, quantity, rune, runeField, type RuneType } from "../library/rune-type.ts";
import { perWorld } from "../library/setup.ts";
import { nextRun, runsWithin } from "../library/timing.ts";

const names = field.list(field.string).default([]);
const MODIFIER_FIELDS = {
  attribute: field.string,
  add: field.f64.range(-LARGEST, LARGEST).default(0),
  multiply: field.f64.range(0, 10).default(1),
};

export const ENCHANTMENT_FIELDS = {
  name: field.string,
  description: field.string.default(""),
  trigger: field.enum("timed", "on_demand", "on_area", "on_cast", "on_despawn").default("timed"),
  runes: runeField.runes,
  spell: runeField.spell.describe("A spell whose runes it fires, instead of runes of its own."),
  duration_secs: field.optional(quantity.describe("How long it stays.")),
  stacking: field
    .enum("stack", "refresh", "replace", "ignore")
    .default("stack")
    .describe("What happens when the host has one of this name."),
  max_stacks: field.optional(field.u8.range(1).describe("Past this, a new one replaces the oldest.")),
  tags: names.describe("What `dispel` and `immune_to` know it by."),
  immune_to: names.describe("Tags and damage types that cannot touch the host."),
  modifiers: field.list(field.struct(MODIFIER_FIELDS)).default([]),
  silences: field.bool.default(false).describe("Whether it interrupts the host and keeps it from casting."),
  radius: quantity.default(0).describe("The size of the area, for `on_area`."),
  affects,
  cooldown: quantity.default(0).describe("Seconds after firing in which it does not fire."),
  range: field.optional(quantity.describe("How far from the host a triggered target may be.")),
};

export type EnchantmentValues = Readonly<Values<typeof ENCHANTMENT_FIELDS>>;
export type Applied = Row<typeof Enchantment.fields>;

export const enchantmentsOf = perWorld((world) => new Ledger(world, Enchantment, "host", MAX_ENCHANTMENTS));

export function definitionOf(world: World, { ref }: Applied): EnchantmentValues {
  return libraryOf(world).rune(ref).data as EnchantmentValues;
}

export function runesOf(world: World, { ref }: Applied): readonly RuneNode[] {
  const node = libraryOf(world).rune(ref);
  const { spell, runes } = node.data as EnchantmentValues;
  return libraryOf(world).held(node, spell ?? runes);
}

/** The last tick of it, as far as is known: Infinity if it stays until removed. */
export function endOf(world: World, applied: Applied): number {
  if (applied.ticks >= 0) return applied.start + applied.ticks;
  const runes = definitionOf(world, applied).trigger === "timed" ? runesOf(world, applied) : [];
  const lastRun = ({ delay, interval, count }: RuneNode): number =>
    world.time.ticks(delay + (count - 1) * interval);
  return runes.length === 0
    ? Infinity
    : applied.start + runes.reduce((last, node) => Math.max(last, lastRun(node)), 0);
}

/** The first tick from now on at which a timed enchantment has a run. */
export function nextTimedRun(world: World, applied: Applied): number {
  const elapsed = Math.max(1, world.tick - applied.start);
  const next = (first: number, node: RuneNode): number =>
    Math.min(first, nextRun(node, elapsed, world.time.tickRate));
  return applied.start + runesOf(world, applied).reduce(next, Infinity);
}

/** A timed enchantment is its runes' timer, so it spawns no running runes for them. */
export function runTimed(world: World, applied: Applied): void {
  const { cause, seed, applier, host, start, ticks } = applied;
  const scope = { cause, seed, caster: applier, targets: [host] };
  const seconds = ticks < 0 ? Infinity : ticks / world.time.tickRate;
  runesOf(world, applied).forEach((node, index) => {
    const count = Math.min(node.count, runsWithin(seconds, node.interval));
    runDue(world, node, scopeFor(node, index, scope), world.tick - start, count);
  });
}

export function isImmune(world: World, host: Entity, tags: readonly string[]): boolean {
  return enchantmentsOf(world)
    .of(host)
    .some((applied) => definitionOf(world, applied).immune_to.some((tag) => tags.includes(tag)));
}

export function silenced(world: World, host: Entity): Refusal | undefined {
  const silencing = enchantmentsOf(world)
    .of(host)
    .filter((applied) => definitionOf(world, applied).silences);
  if (silencing.length === 0) return undefined;
  const readyAt = Math.max(...silencing.map((applied) => endOf(world, applied))) + 1;
  const message = `${definitionOf(world, silencing[0]).name} keeps you from casting.`;
  return refuse("busy", message, readyAt < Infinity ? readyAt : undefined);
}

/** `base` plus every `add`, times every `multiply`. The base is never written, so it stays exact. */
export function modified(world: World, host: Entity, name: string, base: number): number {
  let sum = base;
  let product = 1;
  for (const applied of enchantmentsOf(world).of(host)) {
    for (const { attribute, add, multiply } of definitionOf(world, applied).modifiers) {
      if (attribute !== name) continue;
      sum += add;
      product = Math.min(LARGEST, product * multiply);
    }
  }
  return sum * product;
}

/** Gives how many it removed. */
export function removeWhere(
  world: World,
  host: Entity,
  test: (definition: EnchantmentValues) => boolean,
  most = Infinity,
): number {
  const ledger = enchantmentsOf(world);
  const found = ledger.of(host).filter((applied) => test(definitionOf(world, applied)));
  for (const { entity } of found.slice(0, most)) ledger.despawn(entity);
  return Math.min(most, found.length);
}

/** Tells whether the host took it. */
export function applyEnchantment(
  world: World,
  node: RuneNode,
  host: Entity,
  applier: Entity,
  lineage: Lineage,
): boolean {
  const { name, tags, stacking, max_stacks, duration_secs, silences, trigger } =
    node.data as EnchantmentValues;
  if (!world.has(host, Enchantable) || isImmune(world, host, tags)) return false;
  const ledger = enchantmentsOf(world);
  const same = ledger.of(host).filter((applied) => definitionOf(world, applied).name === name);
  if (stacking === "ignore" && same.length > 0) return false;
  if (silences) interrupt(world, host);
  const ticks = duration_secs === null ? -1 : world.time.ticks(duration_secs);
  const last = same.at(-1);
  if (stacking === "refresh" && last && last.ticks >= 0 && ticks >= 0) {
    // Its start stays, so refreshing neither hastens nor holds back the next run.
    ledger.set(last.entity, {
      ref: node.ref,
      applier,
      ticks: Math.max(last.ticks, world.tick + ticks - last.start),
    });
    return true;
  }
  const room = stacking === "stack" ? (max_stacks ?? Infinity) - 1 : 0;
  for (const { entity } of same.slice(0, Math.max(0, same.length - room))) ledger.despawn(entity);
  const { cause, seed } = lineage;
  const applied = ledger.spawn(cause, { ref: node.ref, start: world.tick, seed, host, applier, ticks });
  if (trigger === "timed") runTimed(world, applied);
  if (endOf(world, applied) <= world.tick) ledger.despawn(applied.entity);
  return true;
}

/** The `enchant` rune of a game with these attributes. */
export function enchantRune(attributes: readonly string[]): RuneType {
  const [first, ...rest] = new Set(attributes);
  const attribute: Field<string> = first === undefined ? field.string : field.enum(first, ...rest);
  return rune("enchant", {
    description: "Puts an enchantment on each target.",
    fields: {
      ...ENCHANTMENT_FIELDS,
      modifiers: field.list(field.struct({ ...MODIFIER_FIELDS, attribute })).default([]),
    },
    defaults: { on: "either" },
    check({ spell, runes, trigger, radius }) {
      if (spell !== null && runes.length > 0)
        return ["spell", "an enchantment has runes or a spell; drop one"];
      return trigger === "on_area" && radius === 0
        ? ["trigger", 'on_area needs a "radius"; add one']
        : undefined;
    },
    run(context) {
      const run = context as Run;
      for (const host of run.targets)
        applyEnchantment(run.world, run.node, host, run.caster, run.nextChild());
    },
  });
}
