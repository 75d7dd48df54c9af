import type { Entity, World } from "../../ecs/index.ts";
import type { Refusal } from "../../game/index.ts";
import { activate } from "../casting/activation.ts";
import { positionOf } from "../casting/bodies.ts";
import { nextLineage } from "../casting/scope.ts";
import { adopt } from "../library/loaded-spells.ts";
import type { Written } from "../library/rune-type.ts";
import { COUNT, definitionOf, enchantmentsOf, endOf, notesOf } from "./applied.ts";
import { applyEnchantment } from "./apply.ts";
import { attributeOf, modifiersOf } from "./attributes.ts";
import type { EnchantmentValues } from "./definition.ts";
import { removeWhere } from "./endings.ts";
import { readyAtOf } from "./firing.ts";
import { hasMark } from "./states.ts";
import { trigger } from "./triggers.ts";

/** An enchantment built in code. It has the fields of the `enchant` rune. */
export interface EnchantmentData extends Partial<Omit<EnchantmentValues, "modifiers">> {
  readonly name: string;
  readonly modifiers?: readonly { attribute: string; add?: number; multiply?: number }[];
}

export interface EnchantmentDefinition extends Omit<EnchantmentData, "stacking" | "behaviour"> {
  readonly stacking?: EnchantmentData["stacking"] | "count";
  readonly behaviour?: Written<Partial<NonNullable<EnchantmentValues["behaviour"]>>> | null;
}

export interface ActiveEnchantment extends EnchantmentValues {
  readonly entity: Entity;
  readonly applier: Entity;
  readonly startedAt: number;
  /** Infinity if it stays until it is removed. */
  readonly endsAt: number;
  /** The first tick at which it can fire again. */
  readonly readyAt: number;
}

interface Overloaded {
  /** Tells whether the host took it: it must be `Enchantable`, and not immune. The applier may be 0, or gone. Throws if the data is wrong. */
  apply(world: World, host: Entity, data: EnchantmentDefinition, applier?: Entity): boolean;
  /** @hidden */
  apply(world: World, host: Entity, data: EnchantmentData, applier?: Entity): boolean;
  /** An attribute with the host's modifiers: `base` plus every `add`, times every `multiply`. The base is by default that in `stats`, or 0. */
  attribute(world: World, host: Entity, name: string, base?: number): number;
  /** @hidden */
  attribute(world: World, host: Entity, name: string, base: number): number;
}

const overloaded: Overloaded = {
  apply(world: World, host: Entity, data: EnchantmentDefinition, applier: Entity = host): boolean {
    if (!world.isAlive(host)) return false;
    return activate(world, () => {
      const node = adopt(world, data.name, { ...data, type: "enchant" });
      const lineage = nextLineage(world, world.isAlive(applier) ? applier : host);
      return applyEnchantment(
        world,
        node,
        host,
        { ...lineage, caster: applier, targets: [host] },
        { place: positionOf(world, host) },
      );
    });
  },

  attribute: (world, host, name, base) => attributeOf(world, host, name, base),
};

/** Enchantments, for systems and for a UI. Statuses and shields are enchantments too. */
export const enchantments = {
  ...overloaded,

  /** Fires the host's `on_demand` and `on_area` enchantments of this name. Gives the refusal, if any. */
  trigger(world: World, host: Entity, name: string, targets: readonly Entity[] = []): Refusal | undefined {
    return trigger(world, host, name, targets);
  },

  /** The oldest first. */
  list(world: World, host: Entity): ActiveEnchantment[] {
    return enchantmentsOf(world)
      .of(host)
      .map((applied) => ({
        ...(definitionOf(world, applied) as EnchantmentValues),
        modifiers: modifiersOf(world, applied),
        stacks: notesOf(world, applied)?.[COUNT] ?? 1,
        entity: applied.entity,
        applier: applied.applier,
        startedAt: applied.start,
        endsAt: endOf(world, applied),
        readyAt: readyAtOf(world, applied),
      }));
  },

  /** Whether the host has an enchantment with this name, tag or state. */
  has(world: World, host: Entity, word: string): boolean {
    return hasMark(world, host, word);
  },

  /** Removes all of this name, or else all, and gives their number. Passives stay. */
  remove(world: World, host: Entity, name?: string): number {
    return removeWhere(world, host, (definition) => (name ?? definition.name) === definition.name);
  },

  /** Removes all that have this tag, and gives their number. */
  dispel(world: World, host: Entity, tag: string): number {
    return removeWhere(world, host, ({ tags }) => tags.includes(tag));
  },
};
