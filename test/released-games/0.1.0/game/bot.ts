import { type Bot, type Entity, spells, vec2, type World } from "rollcast";
import { type Input, Position, Purse } from "./components.ts";

/** The other player who is nearest to `me`, if there is one. */
export function nearestPlayer(world: World, me: Entity): Entity | undefined {
  const here = world.get(me, Position) ?? { x: 0, y: 0 };
  const distance = (other: Entity): number => vec2.distance(here, world.get(other, Position) ?? here);
  const others = world.query(Purse).filter((other) => other !== me);
  return others.sort((a, b) => distance(a) - distance(b))[0];
}

/** Plays in load tests and sync tests. The inner function runs once a tick. */
export const pickpocket: Bot<typeof Input.fields> = (bot, roll) => () => {
  if (roll.chance(0.04)) bot.setInput(vec2.fromAngle(roll.range(0, 2 * Math.PI)));
  const victim = nearestPlayer(bot.world, bot.me);
  if (victim === undefined || !roll.chance(0.2)) return;
  const options = { targets: [victim] };
  if (spells.check(bot.world, bot.me, "swipe", options) === undefined) void bot.cast("swipe", options);
};
