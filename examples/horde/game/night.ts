// A night from the lobby to dawn.

import {
  command,
  type Entity,
  field,
  type MatchHooks,
  refuse,
  Spellbook,
  spells,
  system,
  World,
} from "rollcast";
import { Fallen, Health, Hero, isFighting, leaderOf, Loot, Monster, Night, Position } from "./components.ts";
import { offersTo, upgrade } from "./levels.ts";
import { placesOf } from "./map.ts";
import { Progress } from "./progress.ts";

export const NIGHT_SECONDS = 300;
export const PARTY_SIZE = 4;
/** A party can skip to the hour at which the horde is at its largest. */
const LATE_START = { seconds: 180, level: 18 };
const DAWN_GOLD = 100;

export function secondsOfNight(world: World): number {
  const { duskAt, endedAt } = world.getResource(Night)!;
  return ((isFighting(world) ? world.tick : endedAt) - duskAt) * world.time.delta;
}

/** From 0 at dusk to 1 at dawn. */
export const progressOfNight = (world: World): number => secondsOfNight(world) / NIGHT_SECONDS;

/** Puts a hero by the fire, with its first spells and what it has bought. */
export function outfit(world: World, entity: Entity): void {
  const { vigour, might, lodestone } = world.get(entity, Progress)!;
  const starts = placesOf("start");
  const max = 100 + 20 * vigour;
  world.remove(entity, Fallen);
  world.insert(entity, Spellbook, Health({ current: max, max }));
  world.insert(entity, Position(starts[world.get(entity, Hero)!.seat % starts.length]));
  for (const [id, level] of Object.entries({ firebolt: 1, dash: 1, might, lodestone }))
    spells.learn(world, entity, id, level);
}

export const begin = command(
  "begin",
  { late: field.bool.default(false) },
  ({ world, player }, { late }) => {
    if (isFighting(world)) return refuse("fighting", "The night has begun.");
    if (player !== leaderOf(world)) return refuse("not_leader", "Only the party's leader starts the night.");
    const { seconds, level } = late ? LATE_START : { seconds: 0, level: 1 };
    world.insertResource(Night({ phase: "fighting", duskAt: world.tick - world.time.ticks(seconds), level }));
    for (const entity of world.query(Hero)) {
      world.set(entity, Hero, { level: 1, kills: 0 });
      outfit(world, entity);
      for (let offers; (offers = offersTo(world, entity)).length > 0;) upgrade(world, entity, offers[0]);
    }
  },
  { predict: false },
);

export const endNight = system("endNight", { world: World }, ({ world }) => {
  const heroes = world.query(Hero);
  const seconds = Math.floor(secondsOfNight(world));
  const won = seconds >= NIGHT_SECONDS;
  if (!won && heroes.some((hero) => !world.has(hero, Fallen))) return;
  world.setResource(Night, { phase: won ? "won" : "lost", endedAt: world.tick });
  world.despawnBatch([...world.query(Monster), ...world.query(Loot)]);
  for (const hero of heroes) {
    const { gold, best } = world.get(hero, Progress)!;
    world.set(hero, Progress, { gold: gold + (won ? DAWN_GOLD : 0), best: Math.max(best, seconds) });
    outfit(world, hero);
  }
});

/** Only server code can add a bot. So this command only asks, and `addRecruits` does it. */
export const recruit = command(
  "recruit",
  {},
  ({ world }) => (world.query(Hero).length < PARTY_SIZE ? undefined : refuse("full", "The party is full.")),
  { predict: false },
);

export const addRecruits: MatchHooks = {
  afterTick(match, { commands }) {
    if (commands.some(({ name, outcome }) => name === recruit.name && outcome.ok)) match.addBot();
  },
};
