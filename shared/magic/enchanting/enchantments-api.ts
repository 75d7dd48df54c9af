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

/**
 * An enchantment that is written in code. It has the fields of the `enchant` rune. For `stacking: "count"` or
 * a partial `behaviour`, use `EnchantmentDefinition`.
 */
export interface EnchantmentData extends Partial<Omit<EnchantmentValues, "modifiers">> {
  readonly name: string;
  readonly modifiers?: readonly { attribute: string; add?: number; multiply?: number }[];
}

/**
 * What `enchantments.apply` takes: an `EnchantmentData` that may also use `stacking: "count"`, or give only
 * some fields of `behaviour`.
 */
export interface EnchantmentDefinition extends Omit<EnchantmentData, "stacking" | "behaviour"> {
  readonly stacking?: EnchantmentData["stacking"] | "count";
  readonly behaviour?: Written<Partial<NonNullable<EnchantmentValues["behaviour"]>>> | null;
}

/**
 * An enchantment that is on an entity now, from `enchantments.list`. At run time its `stacking` can also be
 * "count", and `stacks` then holds the count.
 */
export interface ActiveEnchantment extends EnchantmentValues {
  readonly entity: Entity;
  readonly applier: Entity;
  readonly startedAt: number;
  /** The tick at which it ends. It is Infinity if the enchantment stays until it is removed. */
  readonly endsAt: number;
  /** The first tick at which it can fire again. */
  readonly readyAt: number;
}

interface Overloaded {
  /**
   * Puts an enchantment on `host`. Returns false if the host is not `Enchantable`, or is immune. `applier`
   * may be 0, or an entity that has despawned. Throws if the data is not valid.
   */
  apply(world: World, host: Entity, data: EnchantmentDefinition, applier?: Entity): boolean;
  /** @hidden */
  apply(world: World, host: Entity, data: EnchantmentData, applier?: Entity): boolean;
  /**
   * Returns an attribute with the host's modifiers applied: `base` plus every `add`, times every `multiply`.
   * The default `base` is the value in magic's `stats` component, or 0.
   */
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

/** Functions that apply, inspect and remove enchantments. Statuses and shields are enchantments too. */
export const enchantments = {
  ...overloaded,

  /**
   * Fires the host's `on_demand` and `on_area` enchantments that have this name. Returns a refusal if it
   * cannot.
   */
  trigger(world: World, host: Entity, name: string, targets: readonly Entity[] = []): Refusal | undefined {
    return trigger(world, host, name, targets);
  },

  /** Returns the host's enchantments, oldest first. */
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

  /**
   * Removes the enchantments that have this name, or all of them if you give no name. Passives stay. Returns
   * how many it removed.
   */
  remove(world: World, host: Entity, name?: string): number {
    return removeWhere(world, host, (definition) => (name ?? definition.name) === definition.name);
  },

  /** Removes the enchantments that have this tag. Returns how many it removed. */
  dispel(world: World, host: Entity, tag: string): number {
    return removeWhere(world, host, ({ tags }) => tags.includes(tag));
  },
};
