import type { Bundle } from "../../ecs/index.ts";
import { syncWithLeader } from "../../game/plugin-tools.ts";
import { CORE_SYSTEMS, MagicSystems, worldSystem } from "../casting/systems.ts";
import type { RunePlugin } from "../library/setup.ts";
import { area, beam, chain, chance } from "./delivery.ts";
import { push, teleport } from "./movement.ts";
import { flyProjectiles, Projectile, projectile } from "./projectile.ts";
import { dispel, shield, statusRune } from "./statuses.ts";
import { expireSummons, SUMMON_OBSERVERS, Summoned, summonRune } from "./summon.ts";
import { Absorbed, DAMAGE_TYPES, damageRune, healRune, type VitalsOptions } from "./vitals.ts";

export interface StandardRunesOptions extends VitalsOptions {
  /** What `summon` can make: the components of each kind. */
  readonly summons?: Readonly<Record<string, Bundle>>;
}

const SYSTEMS = [worldSystem("flyProjectiles", flyProjectiles), worldSystem("expireSummons", expireSummons)];

/** The standard runes, for the `plugins` of `magic`. Unless the game says otherwise, no health is death. */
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
      ...[teleport, push, projectile, area, chain, beam, summonRune(summons), dispel, chance],
    ],
    attributes: [
      "speed",
      "damage",
      "healing",
      "shield",
      "resistance",
      ...types.map((type) => `${type}_resistance`),
    ],
    isDead: (world, entity) => (world.get(entity, health)?.current ?? 1) <= 0,
    holders: [Projectile],
    sync: [syncWithLeader(Projectile, "caster"), Summoned, Absorbed],
    build(world) {
      world.addObservers(...SUMMON_OBSERVERS);
      world.addSystems("update", SYSTEMS, { inSet: MagicSystems, chain: true, before: CORE_SYSTEMS });
    },
  };
}
