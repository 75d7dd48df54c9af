import { type Definitions, loadWith, NEWEST_DEFINITIONS } from "../../shared/ecs/reflect/load-world.ts";
import { loadScene } from "../../shared/ecs/reflect/scene.ts";
import type { Game } from "../../shared/game/game.ts";
import { pastFrames, setPastFrames } from "../../shared/game/past.ts";
import { type Opening, Simulation, type SimulationOptions } from "../../shared/game/simulation.ts";
import { type PackedSave, unpackSave } from "./packed-save.ts";

/** What a match starts from. With a save, the rest only builds the world that the save is loaded into. */
export interface MatchOpening extends Opening {
  readonly save?: PackedSave;
}

/** Loads a save into a match's world, and gives the warnings. */
export function loadSave(
  { world, rewound }: Simulation,
  save: PackedSave,
  definitions: Definitions = NEWEST_DEFINITIONS,
): string[] {
  const { warnings, reshaped } = loadWith(world, unpackSave(save), definitions);
  // Lag compensation keeps rows as lists of cells, which only the fields that made them can read.
  const frames = pastFrames(world);
  const fits = rewound.every(
    ({ type: { name } }) => !reshaped.includes(name) && frames.every(({ rows }) => name in rows),
  );
  if (!fits) setPastFrames(world, []);
  return warnings;
}

/** The simulation of a new match, or of one that goes on from a save. */
export function openSimulation(
  game: Game,
  opening: MatchOpening,
  options: SimulationOptions & { readonly definitions?: Definitions },
): { simulation: Simulation; warnings: readonly string[] } {
  const simulation = new Simulation(game, opening, { ...options, loadScene });
  const { save } = opening;
  return {
    simulation,
    warnings: save ? loadSave(simulation, save, options.definitions) : simulation.warnings,
  };
}
