import { type Bot, type ComponentType, geometry, spells, type Vec2, vec2 } from "rollcast";
import { autocaster } from "./autocast.ts";
import { Fallen, type Input, isFighting, leaderOf, Loot, Monster, Position } from "./components.ts";
import { choose, offersTo } from "./levels.ts";
import { CLEARANCE, graveyard } from "./map.ts";
import { begin } from "./night.ts";
import { BLESSINGS, buy, priceAfter, Progress } from "./progress.ts";

const THINK_TICKS = 6;
const WAYS = Array.from({ length: 12 }, (_, i) => vec2.fromAngle((i * Math.PI) / 6));

/** A companion, and the player of load tests and sync tests. The inner function runs once a tick. */
export const survivor: Bot<typeof Input.fields> = (bot, roll) => {
  const placesOf = (type: ComponentType): Vec2[] =>
    bot.world
      .query(type, Position)
      .filter((entity) => entity !== bot.me)
      .map((entity) => bot.world.get(entity, Position)!);

  function prepare(): void {
    bot.setInput({ x: 0, y: 0 });
    const progress = bot.world.get(bot.me, Progress);
    const blessing = roll.pick(BLESSINGS)!;
    if (progress && progress.gold >= priceAfter(progress[blessing])) void bot.send(buy, { blessing });
    if (leaderOf(bot.world) === bot.me && roll.chance(0.3)) void bot.send(begin, { late: roll.chance(0.5) });
  }

  /** Takes the step that best keeps it from monsters, and leads to a fallen friend, back to the leader, or to loot. */
  function move(here: Vec2): void {
    const nearest = (places: Vec2[]): Vec2 | undefined =>
      places.sort((a, b) => vec2.distance(here, a) - vec2.distance(here, b))[0];
    const leader = bot.world.get(leaderOf(bot.world)!, Position)!;
    const strayed = vec2.distance(here, leader) > 5;
    const goal = nearest(placesOf(Fallen)) ?? (strayed ? leader : nearest(placesOf(Loot))) ?? here;
    const flow = graveyard.flowTo([goal]);
    const threats = placesOf(Monster).filter((at) => vec2.distance(here, at) < 4);
    const danger = (at: Vec2): number =>
      threats.reduce((sum, threat) => sum + Math.max(0, 2.2 - vec2.distance(at, threat)), 0);
    const cost = (way: Vec2): number => {
      const to = geometry.slide(graveyard.walls, here, way, CLEARANCE);
      return 2 * danger(to) + Math.min(flow.distance(to), 99) + (1 - vec2.distance(here, to));
    };
    const costs = WAYS.map(cost);
    const way = WAYS[costs.indexOf(Math.min(...costs))];
    bot.setInput(way);
    const aim = vec2.add(here, way);
    if (danger(here) > 5 && !spells.check(bot.world, bot.me, "dash", { aim })) void bot.cast("dash", { aim });
  }

  const attack = autocaster(bot, () => placesOf(Monster));
  let ticks = roll.int(0, THINK_TICKS);
  return () => {
    const here = bot.world.get(bot.me, Position);
    if (!here || ++ticks % (THINK_TICKS / 2) !== 0) return;
    attack();
    if (ticks % THINK_TICKS !== 0) return;
    if (!isFighting(bot.world)) return prepare();
    const offers = offersTo(bot.world, bot.me);
    if (offers.length > 0) void bot.send(choose, { spell: roll.pick(offers)! });
    move(here);
  };
};
