import {
  type Bundle,
  type Component,
  component,
  type Entity,
  field,
  observer,
  type World,
} from "../../ecs/index.ts";
import { Owner, ownerOf } from "../../game/index.ts";
import { sub } from "../../math/vec2.ts";
import { positionOf } from "../casting/bodies.ts";
import { Caster, Enchantable, Spellbook, SpellLevels } from "../casting/components.ts";
import { Ledger, type Row } from "../casting/ledger.ts";
import { moveTo, stopAtWall } from "../casting/moving.ts";
import { type Run, subjectOf } from "../casting/run.ts";
import { BEHAVIOUR_FIELDS } from "../enchanting/definition.ts";
import { fit } from "../library/formula/slots.ts";
import { MAX_SUMMONS } from "../library/limits.ts";
import { withTraits } from "../library/rune-traits.ts";
import { quantity, rune, runeField, type RuneType } from "../library/rune-type.ts";
import { type Having, perWorld, setupOf } from "../library/setup.ts";
import { Killed } from "./death.ts";

/** `ticks` is -1 for one that stays until it is killed, or its caster despawns. */
export const Summoned = component("Summoned", { caster: field.entity, start: field.int, ticks: field.int });

/** On a summon that counts towards the `limit` of the spell with this number. */
export const Limited = component("Rollcast_Limited", { spell: field.int });

export const summonsOf = perWorld((world) => new Ledger(world, Summoned, "caster", MAX_SUMMONS));

/** Passives come with the spells. Cooldowns and other enchantments do not. */
function copy(world: World, original: Entity, summon: Entity): void {
  const { resources, stats } = setupOf(world);
  for (const type of [...resources.values(), stats, Spellbook, SpellLevels] as (Component | undefined)[]) {
    const values = type && world.get(original, type);
    if (values) world.insert(summon, type(values));
  }
}

export function summonRune(
  kinds: Readonly<Record<string, Bundle>>,
  health: Having<"current" | "max">,
): RuneType {
  const [first, ...rest] = Object.keys(kinds);
  const summon = rune("summon", {
    description: "Spawns an entity that belongs to the caster, and starts its runes on that.",
    fields: {
      kind: field.optional(first === undefined ? field.string : field.enum(first, ...rest)),
      duration_secs: field.optional(quantity),
      health: field.optional(
        quantity.range(1).describe("In place of its kind's. With it, one of no kind has health too."),
      ),
      copies: field.optional(
        field
          .enum("caster", "target")
          .describe("It starts with that entity's resources, base stats, spells and levels."),
      ),
      limit: field.optional(
        field.u8
          .range(1, MAX_SUMMONS)
          .describe("The most that a caster has from this spell. The oldest gives way."),
      ),
      runes: runeField.runes,
    },
    check: ({ kind }) =>
      kind !== null && first === undefined ? ["kind", "this game has no kinds; drop it"] : undefined,
    run(context, data) {
      const { world, caster, place, spell } = context;
      const { kind, duration_secs, limit } = data;
      if (!world.isAlive(caster)) return;
      const ticks = duration_secs === null ? -1 : world.time.ticks(duration_secs);
      if (limit !== null) {
        const rivals = summonsOf(world)
          .of(caster)
          .filter(({ entity }) => world.get(entity, Limited)?.spell === spell);
        for (const old of rivals.slice(0, Math.max(0, rivals.length + 1 - limit))) dismiss(world, old);
      }
      const { cause } = (context as Run).nextChild();
      const { entity } = summonsOf(world).spawn(cause, { caster, start: world.tick, ticks });
      world.insert(entity, kind === null ? [] : kinds[kind], limit === null ? [] : Limited({ spell }));
      const { node, scope, targets } = context as Run;
      const original = data.copies === "target" ? subjectOf(node, scope, targets[0]) : caster;
      if (data.copies !== null && original !== undefined) copy(world, original, entity);
      const { type } = health.fields.max;
      const max = data.health !== null && "min" in type ? fit(type, data.health) : undefined;
      if (max !== undefined) {
        world.insertIfNew(entity, health);
        world.set(entity, health, { current: max, max });
      }
      world.insertIfNew(
        entity,
        Owner({ player: ownerOf(world, caster) }),
        Enchantable,
        setupOf(world).position ?? [],
      );
      const from = context.origin ?? positionOf(world, caster) ?? place;
      moveTo(world, entity, stopAtWall(world, entity, from, sub(place, from)));
      const origin = positionOf(world, entity);
      (context as Run).start(data.runes, {
        targets: [entity],
        origin,
        host: entity,
        bound: entity,
        struck: false,
      });
    },
  });
  return withTraits({ once: true }, summon);
}

export const behave = withTraits(
  { yields: true, expandsFormulas: true },
  rune("behave", {
    description:
      "Makes each target follow the caster, seek enemies and cast by itself. It is meant for a summon.",
    fields: { ...BEHAVIOUR_FIELDS, duration_secs: field.optional(quantity) },
    expand: ({ duration_secs, ...behaviour }) => ({
      type: "enchant",
      name: "Behaviour",
      stacking: "replace",
      duration_secs,
      behaviour,
    }),
  }),
);

export const dismissRune = withTraits(
  { yields: true, needsTargets: true },
  rune("dismiss", {
    description: "Despawns each target that is a summon, by the next tick.",
    fields: {},
    run({ world, targets }) {
      for (const target of targets) summonsOf(world).set(target, { ticks: 0 });
    },
  }),
);

type Summon = Row<typeof Summoned.fields>;
const endsAt = (_: World, { start, ticks }: Summon): number => (ticks < 0 ? Infinity : start + ticks);
const dismiss = (world: World, { entity }: Summon): void => summonsOf(world).despawn(entity);

export function expireSummons(world: World): void {
  summonsOf(world).due(endsAt, dismiss);
}

export const SUMMON_OBSERVERS = [
  // It goes at the next `expireSummons`, so that the game's own observers still find it.
  observer("expireKilledSummon", Killed, ({ entity }, world) => summonsOf(world).set(entity, { ticks: 0 })),
  observer("dismissWithCaster", { despawn: Caster }, ({ entity }, world) => {
    for (const summon of [...summonsOf(world).of(entity)]) dismiss(world, summon);
  }),
];
