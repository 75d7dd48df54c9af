import type { Bundle } from "../../ecs/index.ts";
import { syncWithLeader } from "../../game/plugin-tools.ts";
import { Absorbed, Motion, Wall } from "../casting/components.ts";
import { CORE_SYSTEMS, MagicSystems, worldSystem } from "../casting/systems.ts";
import type { RunePlugin } from "../library/setup.ts";
import { endWithLife } from "./death.ts";
import { area, beam, chain, chance } from "./delivery.ts";
import { Flight, Projectile } from "./flying.ts";
import { adjust, branch, group, name, place, select } from "./logic.ts";
import { advanceMotions, dash, knockback, leap, pull } from "./motion.ts";
import { push, teleport } from "./movement.ts";
import { cooldown, drain, give, interrupt } from "./pools.ts";
import { flyProjectiles, projectile } from "./projectile.ts";
import { recall } from "./recall.ts";
import { dispel, prolong, shield, statusRune } from "./statuses.ts";
import {
  behave,
  dismissRune,
  expireSummons,
  Limited,
  SUMMON_OBSERVERS,
  Summoned,
  summonRune,
} from "./summon.ts";
import { DAMAGE_TYPES, damageRune, healRune, type VitalsOptions } from "./vitals.ts";
import { expireWalls, wall } from "./wall.ts";

/** Options for `standardRunes`. */
export interface StandardRunesOptions extends VitalsOptions {
  /** The things that the `summon` rune can create: the components of each, by name. */
  readonly summons?: Readonly<Record<string, Bundle>>;
}

const SYSTEMS = [
  worldSystem("flyProjectiles", (world) => {
    expireWalls(world);
    advanceMotions(world);
    flyProjectiles(world);
  }),
  worldSystem("expireSummons", expireSummons),
];

/**
 * Returns the built-in runes, such as `damage`, `heal` and `projectile`, for the `plugins` option of `magic`.
 * By default, an entity with no health left counts as dead.
 */
export function standardRunes(options: StandardRunesOptions): RunePlugin {
  const { health, summons = {} } = options;
  const types: readonly string[] = options.damageTypes ?? DAMAGE_TYPES;
  return {
    name: "standard-runes",
    runes: [
      ...[
        damageRune(options),
        healRune(options),
        shield,
        statusRune(types.includes("fire") ? "fire" : types[0]),
      ],
      ...[teleport, push, projectile, area, chain, beam, summonRune(summons, health), dispel, chance],
      ...[give, drain, cooldown, interrupt, prolong, dash, leap, knockback, pull, wall, behave, dismissRune],
      ...[group, branch, name, adjust, select, place, recall],
    ],
    attributes: [
      "speed",
      "damage",
      "healing",
      "shield",
      "resistance",
      ...types.map((type) => `${type}_resistance`),
    ],
    resources: { health },
    isDead: (world, entity) => (world.get(entity, health)?.current ?? 1) <= 0,
    holders: [Projectile, Motion, Wall],
    sync: [
      syncWithLeader(Projectile, "caster"),
      syncWithLeader(Motion, "body"),
      Flight,
      Wall,
      Summoned,
      Limited,
      Absorbed,
    ],
    build(world) {
      world.addObservers(endWithLife, ...SUMMON_OBSERVERS);
      world.addSystems("update", SYSTEMS, { inSet: MagicSystems, chain: true, before: CORE_SYSTEMS });
    },
  };
}
