import { defineGame, magic, MagicSystems, sync } from "rollcast";
import { pickpocket } from "./bot.ts";
import { Input, Position, Purse } from "./components.ts";
import { steal, Stolen } from "./steal.ts";
import { walk } from "./walk.ts";

// The server, the page, the bots and the tests all take this one definition.
export default defineGame({
  name: "pickpockets",
  input: Input,
  plugins: [magic({ runes: [steal], position: Position })],
  sync: [sync(Position, { interpolate: true, teleport: 2 }), Purse],
  effects: [Stolen],

  build(world) {
    world.addSystems("update", walk, { before: MagicSystems });
  },

  onJoin(world, { entity, sessionId }) {
    const roll = world.random.roll("start", sessionId);
    world.insert(entity, Purse, Position({ x: roll.range(-1, 1), y: roll.range(-1, 1) }));
  },

  bot: pickpocket,
  files: { base: import.meta.url, spells: "../spells", page: "../page" },
});
