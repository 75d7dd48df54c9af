import {
  defineGame,
  Enchantable,
  field,
  interest,
  magic,
  MagicSystems,
  onServer,
  standardRunes,
} from "rollcast";
import { sync, system, when, World } from "rollcast";
import { survivor } from "./bot.ts";
import { bite, BITE_SECONDS, Bitten, chill, rescue, Rescued, slay } from "./combat.ts";
import {
  Body,
  Fallen,
  Health,
  Hero,
  Input,
  isFighting,
  Loot,
  Monster,
  Night,
  Position,
} from "./components.ts";
import { choose, gainLevels, LevelGained } from "./levels.ts";
import { collect, Collected } from "./loot.ts";
import { graveyard } from "./map.ts";
import { hunt, rise } from "./monsters.ts";
import { addRecruits, begin, endNight, outfit, PARTY_SIZE, recruit } from "./night.ts";
import { buy, Progress, restore } from "./progress.ts";
import { walk } from "./walk.ts";

export const LONGEST_NAME = 16;

const fighting = system("fighting", { world: World }, ({ world }) => isFighting(world));

export default defineGame({
  name: "horde",
  tickRate: 30,
  patchRate: 15,
  maxPlayers: PARTY_SIZE,
  input: Input,
  joinOptions: { name: field.string.maxLength(LONGEST_NAME).default("") },
  plugins: [
    magic({
      plugins: [standardRunes({ health: Health })],
      runes: [chill],
      attributes: ["reach"],
      position: Position,
      body: Body,
      walls: graveyard.walls,
      team: (world, entity) => (world.has(entity, Hero) ? "heroes" : "horde"),
    }),
  ],
  sync: [
    sync(Position, { interpolate: true, teleport: 3, rewind: true }),
    sync(Progress, { to: "owner" }),
    ...[Body, Health, Hero, Fallen, Monster, Loot, Night],
  ],
  // Loot near the player is drawn in the present, as the player is.
  predicted: interest.all(interest.radius(Position, 8), (world, _me, entity) => world.has(entity, Loot)),
  commands: [begin, recruit, choose, buy, restore],
  effects: [Bitten, Rescued, Collected, LevelGained],

  build(world) {
    world.insertResource(Night);
    world.addObservers(slay);
    world.addSystems("update", [walk, collect], { chain: true, before: MagicSystems });
    const byNight = when.all(onServer, fighting);
    world.addSystems("postUpdate", bite, {
      runIf: when.all(byNight, when.every(BITE_SECONDS)),
      before: rise,
    });
    world.addSystems("postUpdate", [rise, hunt, rescue, gainLevels, endNight], {
      chain: true,
      runIf: byNight,
    });
  },

  onJoin(world, { entity, options, bot }) {
    const taken = world.query(Hero).map((other) => world.get(other, Hero)!.seat);
    let seat = 0;
    while (taken.includes(seat)) seat++;
    const name = options.name.trim() || `${bot ? "Bot" : "Mage"} ${seat + 1}`;
    world.insert(entity, Hero({ name, seat, bot }), Progress, Body, Enchantable);
    outfit(world, entity);
  },

  bot: survivor,
  hooks: addRecruits,
  files: { base: import.meta.url, spells: "../spells", page: "../page" },
});
