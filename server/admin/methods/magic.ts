import type { Entity } from "../../../shared/ecs/storage/entities.ts";
import type { World } from "../../../shared/ecs/world.ts";
import { Casting, Enchantment, RunningRune } from "../../../shared/magic/casting/components.ts";
import { enchantments } from "../../../shared/magic/enchanting/enchantments-api.ts";
import { spells } from "../../../shared/magic/casting/spells-api.ts";
import { labeller } from "../entity-tree.ts";
import { method } from "./method.ts";

/** Of each of the three lists, so that a crowded room stays cheap to ask. */
const MAX_ROWS = 200;

interface Row {
  /** Its caster, or an enchantment's host. */
  readonly owner: Entity;
  readonly label: string;
  readonly name: string;
}

export interface RunningMagic {
  readonly casts: readonly (Row & { phase: string; share: number })[];
  readonly runes: readonly (Row & {
    entity: Entity;
    rune: string;
    targets: readonly Entity[];
    nextRunAt: number;
  })[];
  /** `endsAt` is null for one that stays until it is removed. */
  readonly enchantments: readonly (Row & { entity: Entity; trigger: string; endsAt: number | null })[];
  /** How many there are in all, listed or not. */
  readonly total: number;
}

function runningMagic(world: World): RunningMagic {
  // Asking a world about a type makes it known there, and a game with no magic should not list these.
  if (!world.storage.named(RunningRune.name)) return { casts: [], runes: [], enchantments: [], total: 0 };
  const labelOf = labeller(world);
  const rowsOf = <T>(owners: Entity[], list: (owner: Entity) => T[]): (T & Omit<Row, "name">)[] =>
    [...new Set(owners.slice(0, MAX_ROWS))]
      .flatMap((owner) => list(owner).map((row) => ({ ...row, owner, label: labelOf(owner) })))
      .slice(0, MAX_ROWS);
  const [casting, running, applied] = [Casting, RunningRune, Enchantment].map((type) => world.query(type));
  const casters = running.map((entity) => world.get(entity, RunningRune)?.caster ?? 0);
  const hosts = applied.map((entity) => world.get(entity, Enchantment)?.host ?? 0);
  return {
    casts: rowsOf(casting, (caster) => {
      const cast = spells.progress(world, caster);
      return cast ? [{ name: cast.spell.name, phase: cast.phase, share: cast.share }] : [];
    }),
    runes: rowsOf(casters, (caster) =>
      spells.active(world, caster).map(({ entity, spell, rune, targets, nextRunAt }) => ({
        entity,
        name: spell.name,
        rune,
        targets,
        nextRunAt,
      })),
    ),
    enchantments: rowsOf(hosts, (host) =>
      enchantments.list(world, host).map(({ entity, name, trigger, endsAt }) => ({
        entity,
        name,
        trigger,
        endsAt: Number.isFinite(endsAt) ? endsAt : null,
      })),
    ),
    total: casting.length + running.length + applied.length,
  };
}

export const roomSpells = method(
  "The casts in progress, the running runes and the enchantments.",
  {},
  ({ world }) => runningMagic(world),
);
