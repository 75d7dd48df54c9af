import type { Entity, World } from "../../ecs/index.ts";
import type { Refusal } from "../../game/index.ts";
import { activate, nextLineage } from "../casting/activation.ts";
import { adopt } from "../library/loaded-spells.ts";
import {
  applyEnchantment,
  definitionOf,
  enchantmentsOf,
  type EnchantmentValues,
  endOf,
  modified,
  removeWhere,
} from "./applied.ts";
import { readyAtOf, trigger } from "./triggers.ts";

/** An enchantment built in code. It has the fields of the `enchant` rune. */
export interface EnchantmentData extends Partial<Omit<EnchantmentValues, "modifiers">> {
  readonly name: string;
  readonly modifiers?: readonly { attribute: string; add?: number; multiply?: number }[];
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

/** Enchantments, for systems and for a UI. Statuses and shields are enchantments too. */
export const enchantments = {
  /** Tells whether the host took it: it must be `Enchantable`, and not immune. Throws if the data is wrong. */
  apply(world: World, host: Entity, data: EnchantmentData, applier: Entity = host): boolean {
    if (!world.isAlive(host)) return false;
    return activate(world, () => {
      const node = adopt(world, data.name, { ...data, type: "enchant" });
      return applyEnchantment(world, node, host, applier, nextLineage(world, applier));
    });
  },

  /** Fires the host's `on_demand` and `on_area` enchantments of this name. Gives the refusal, if any. */
  trigger(world: World, host: Entity, name: string, targets: readonly Entity[] = []): Refusal | undefined {
    return trigger(world, host, name, targets);
  },

  /** The oldest first. */
  list(world: World, host: Entity): ActiveEnchantment[] {
    return enchantmentsOf(world)
      .of(host)
      .map((applied) => ({
        ...definitionOf(world, applied),
        entity: applied.entity,
        applier: applied.applier,
        startedAt: applied.start,
        endsAt: endOf(world, applied),
        readyAt: readyAtOf(world, applied),
      }));
  },

  /** Removes all of this name, or else all, and gives their number. */
  remove(world: World, host: Entity, name?: string): number {
    return removeWhere(world, host, (definition) => (name ?? definition.name) === definition.name);
  },

  /** Removes all that have this tag, and gives their number. */
  dispel(world: World, host: Entity, tag: string): number {
    return removeWhere(world, host, ({ tags }) => tags.includes(tag));
  },

  /** An attribute with the host's modifiers: `base` plus every `add`, times every `multiply`. */
  attribute(world: World, host: Entity, name: string, base: number): number {
    return modified(world, host, name, base);
  },
};
