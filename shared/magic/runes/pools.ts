// Runes that change what a caster can spend: resources and cooldowns.

import { type Entity, field, type World } from "../../ecs/index.ts";
import { clamp } from "../../math/math.ts";
import { addToTotal } from "../casting/activation.ts";
import { setCooldown, ticksToFull } from "../casting/cooldowns.ts";
import { cancelWhere, interrupt as interruptCast } from "../casting/in-progress.ts";
import { changePool, poolOf } from "../casting/resources.ts";
import { fit } from "../library/formula/slots.ts";
import { libraryOf, UNCASTABLE } from "../library/loaded-spells.ts";
import { withTraits } from "../library/rune-traits.ts";
import { flag, LARGEST, names, quantity, resourceName, rune, share, signed } from "../library/rune-type.ts";
import { setupOf } from "../library/setup.ts";

const TRAITS = { yields: true, needsTargets: true };
const FIELDS = {
  resource: resourceName,
  amount: quantity,
  maximum: flag("Whether it changes the resource's maximum instead."),
};

function changeMaximum(world: World, entity: Entity, name: string, amount: number): number {
  const type = setupOf(world).resources.get(name);
  const { current = 0, max } = poolOf(world, entity, name) ?? {};
  const holds = type && Object.entries(type.fields).find(([key]) => key === "max")?.[1].type;
  if (!type || max === undefined || !holds || !("min" in holds)) return 0;
  const changed = fit(holds, Math.max(Math.min(1, max), max + amount));
  world.set(entity, type, { current: Math.min(current, changed), ...{ max: changed } });
  return changed - max;
}

/** Gives the change that it made. Only damage takes the last of an entity's health. */
function change(world: World, entity: Entity, name: string, amount: number, maximum: boolean): number {
  const type = setupOf(world).resources.get(name);
  if (maximum) return changeMaximum(world, entity, name, amount);
  return type ? changePool(world, entity, type, amount, name === "health" ? 1 : 0) : 0;
}

export const give = withTraits(
  TRAITS,
  rune("give", {
    description: "Adds to a resource of each target, up to its maximum. It fires no trigger.",
    fields: FIELDS,
    defaults: { on: "either" },
    run({ world, targets }, { resource, amount, maximum }) {
      for (const target of targets) change(world, target, resource, amount, maximum);
    },
  }),
);

export const drain = withTraits(
  TRAITS,
  rune("drain", {
    description:
      "Takes from a resource of each target. It fires no trigger, and leaves 1 health. Later runes read `drained`.",
    fields: FIELDS,
    run({ world, targets }, { resource, amount, maximum }) {
      const taken = targets.reduce(
        (sum, target) => sum - change(world, target, resource, -amount, maximum),
        0,
      );
      addToTotal(world, "drained", taken);
    },
  }),
);

const hasAny = (own: readonly string[], tags: readonly string[]): boolean =>
  tags.some((tag) => own.includes(tag));

export const cooldown = withTraits(
  TRAITS,
  rune("cooldown", {
    description:
      "Shortens the cooldowns that are running. With neither `seconds` nor `share`, it resets them.",
    fields: {
      tags: names.describe("The spells with any of these tags or ids. With none, every spell but this one."),
      seconds: field.optional(
        signed.describe("How much sooner they end. Below 0, later, even for a spell that is ready."),
      ),
      share: field.optional(share.describe("The share of what is left that it takes off.")),
    },
    defaults: { on: "caster" },
    run({ world, targets, spell: own }, data) {
      const spells = [...libraryOf(world).current.values()].filter(({ spell, tags }) =>
        data.tags.length > 0
          ? hasAny(tags, data.tags)
          : spell.number !== own && !spell.id.startsWith(UNCASTABLE),
      );
      const kept = 1 - (data.share ?? (data.seconds === null ? 1 : 0));
      const sooner = (data.seconds ?? 0) * world.time.tickRate;
      // The spells of a group have one timer, which changes once.
      for (const compiled of new Map(spells.map((each) => [each.version.timer, each])).values()) {
        for (const target of targets) {
          const left = Math.round(ticksToFull(world, target, compiled) * kept - sooner);
          setCooldown(world, target, compiled, clamp(left, 0, LARGEST * world.time.tickRate));
        }
      }
    },
  }),
);

export const interrupt = withTraits(
  TRAITS,
  rune("interrupt", {
    description: "Ends each target's cast time, charge or channel.",
    fields: {
      tags: names.describe(
        "Only spells with one of these tags or ids, and their toggles, stages and running runes too.",
      ),
    },
    run({ world, targets }, { tags }) {
      for (const target of targets) {
        if (tags.length === 0) interruptCast(world, target);
        else cancelWhere(world, target, (compiled) => hasAny(compiled.tags, tags));
      }
    },
  }),
);
