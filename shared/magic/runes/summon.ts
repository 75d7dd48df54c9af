import { type Bundle, component, field, observer, type World } from "../../ecs/index.ts";
import { Owner, ownerOf } from "../../game/index.ts";
import { sub } from "../../math/vec2.ts";
import type { Run } from "../casting/activation.ts";
import { positionOf, radiusOf } from "../casting/bodies.ts";
import { Caster, Enchantable } from "../casting/components.ts";
import { Ledger, type Row } from "../casting/ledger.ts";
import { MAX_SUMMONS } from "../library/limits.ts";
import { quantity, rune, runeField, type RuneType } from "../library/rune-type.ts";
import { perWorld, setupOf } from "../library/setup.ts";
import { moveTo, stopAtWall } from "./movement.ts";
import { Killed } from "./vitals.ts";

/** `ticks` is -1 for one that stays until it is killed, or its caster despawns. */
export const Summoned = component("Summoned", { caster: field.entity, start: field.int, ticks: field.int });

const summonsOf = perWorld((world) => new Ledger(world, Summoned, "caster", MAX_SUMMONS));

export function summonRune(kinds: Readonly<Record<string, Bundle>>): RuneType {
  const [first, ...rest] = Object.keys(kinds);
  return rune("summon", {
    description: "Spawns an entity that belongs to the caster, and starts its runes on that.",
    fields: {
      kind: field.optional(first === undefined ? field.string : field.enum(first, ...rest)),
      duration_secs: field.optional(quantity),
      runes: runeField.runes,
    },
    check: ({ kind }) =>
      kind !== null && first === undefined ? ["kind", "this game has no kinds; drop it"] : undefined,
    run(context, { kind, duration_secs, runes }) {
      const { world, caster, place } = context;
      if (!world.isAlive(caster)) return;
      const ticks = duration_secs === null ? -1 : world.time.ticks(duration_secs);
      const { cause } = (context as Run).nextChild();
      const { entity } = summonsOf(world).spawn(cause, { caster, start: world.tick, ticks });
      world.insert(entity, kind === null ? [] : kinds[kind]);
      world.insertIfNew(
        entity,
        Owner({ player: ownerOf(world, caster) }),
        Enchantable,
        setupOf(world).position ?? [],
      );
      const from = context.origin ?? positionOf(world, caster) ?? place;
      moveTo(world, entity, stopAtWall(world, from, sub(place, from), radiusOf(world, entity)));
      context.run(runes, { targets: [entity], origin: positionOf(world, entity) });
    },
  });
}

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
