import { type System, system, systemSet, World } from "../../ecs/index.ts";
import { advanceEnchantments } from "../enchanting/advance.ts";
import { grantPassives } from "../enchanting/passives.ts";
import { advanceCasts, payForCasts } from "./cast-spell.ts";
import { advanceRunes } from "./delayed-runes.ts";
import { advanceStances } from "./stances.ts";

/** The set of magic's systems, which run in `update`. Order your movement systems before it. */
export const MagicSystems = systemSet("magic");

export function worldSystem(name: string, run: (world: World) => void): System {
  return system(name, { world: World }, ({ world }) => run(world));
}

/** A run on the last tick of a channel comes before the channel's end. */
export const CORE_SYSTEMS = [
  worldSystem("advanceRunes", (world) => {
    // A second is paid for before its runes run.
    advanceStances(world);
    payForCasts(world);
    advanceRunes(world);
  }),
  worldSystem("advanceCasts", advanceCasts),
  worldSystem("advanceEnchantments", (world) => {
    grantPassives(world);
    advanceEnchantments(world);
  }),
];
