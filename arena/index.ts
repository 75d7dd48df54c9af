import { ChildOf, defineGame, enchantments, field, type World } from "rollcast";
import { fighter } from "./bot.ts";
import { BURNING_AURA, combat } from "./combat.ts";
import { Input, Player, Position, Profile, Sword } from "./components.ts";
import { spawnPoint } from "./map.ts";
import { movement } from "./movement.ts";
import { rounds } from "./rounds.ts";
import { seatBots, sparring } from "./sparring.ts";

export * from "./components.ts";
export { Phase, Round } from "./rounds.ts";
export { BotsWanted, setBots } from "./sparring.ts";

const LONGEST_NAME = 24;

function freeSeat(world: World): number {
  const taken = new Set(world.query(Profile).map((player) => world.get(player, Profile)?.seat));
  let seat = 0;
  while (taken.has(seat)) seat++;
  return seat;
}

/** The bundled game: mages who fight in an arena. Pass it to `serve`, `connect` or `TestMatch`. */
export default defineGame({
  name: "arena",
  tickRate: 60,
  maxPlayers: 16,
  spectators: true,
  commandOrder: "shuffled",
  input: Input,
  plugins: [movement, combat, rounds, sparring],
  sync: [Player, Profile, Sword, ChildOf],
  joinOptions: { name: field.string.maxLength(256).default("") },

  onJoin(world, { entity, sessionId, options, bot }) {
    const seat = freeSeat(world);
    const name =
      [...options.name.trim()].slice(0, LONGEST_NAME).join("") || `${bot ? "Bot" : "Mage"} ${seat + 1}`;
    const weapon = world.spawn(Sword, ChildOf({ parent: entity }));
    world.insert(
      entity,
      Player({ sessionId, weapon }),
      Profile({ name, bot, seat }),
      Position(spawnPoint(seat)),
    );
    enchantments.apply(world, weapon, BURNING_AURA, entity);
  },

  bot: fighter,
  hooks: { afterTick: seatBots },
  files: { base: import.meta.url, spells: "spells", page: "web" },
});
