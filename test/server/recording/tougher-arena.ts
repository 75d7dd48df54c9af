import arena, { Mana } from "../../../arena/index.ts";
import { defineGame, query, system, when, write } from "../../../shared/index.ts";

const drain = system("drain", { casters: query({ mana: write(Mana) }) }, ({ casters }) => {
  for (const { mana } of casters) mana.current = Math.max(0, mana.current - 1);
});

/** The arena with one rule more: every two seconds, everyone loses a point of mana. */
export default defineGame({
  ...arena.definition,
  build: (world) => world.addSystems("last", drain, { runIf: when.every(2) }),
});
