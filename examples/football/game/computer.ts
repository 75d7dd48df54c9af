import { type Bot, type Entity, math, type ValueOf, vec2, type Vec2, type Vec3, type World } from "rollcast";
import { attackOf, Ball, Car, type Input, Position, Score, Velocity } from "./components.ts";
import { HALF_LENGTH, HALF_WIDTH } from "./pitch.ts";

/** How hard the computer drives, where a player's full throttle is 1. */
const SKILL = 0.85;
/** Seconds that it waits after a kickoff, as a person does. */
const REACTION = 0.4;
const IDLE = { x: 0, z: 0, boost: false, jump: false };

const onGround = ({ x, z }: Vec3): Vec2 => ({ x, y: z });

/** What the computer does with a car. It reads only the world, so a client predicts it exactly. */
export function computerInput(world: World, me: Entity): ValueOf<typeof Input> {
  const [car, [ball]] = [world.get(me, Car), world.query(Ball)];
  const score = world.getResource(Score);
  if (!car || ball === undefined || score?.phase !== "play") return IDLE;
  if (world.tick < score.until + world.time.ticks(REACTION)) return IDLE;
  const placeOf = (entity: Entity): Vec2 => onGround(world.get(entity, Position)!);
  const attack = attackOf(car.team);
  const here = placeOf(me);
  const distance = vec2.distance(here, placeOf(ball));
  const lead = vec2.scale(onGround(world.get(ball, Velocity)!), Math.min(0.5, distance / 25));
  const target = vec2.add(placeOf(ball), lead);
  const shot = vec2.normalizeOrZero(vec2.sub({ x: attack * (HALF_LENGTH + 2), y: 0 }, target));
  const toBall = vec2.normalizeOrZero(vec2.sub(target, here));
  const lined = vec2.dot(toBall, shot);
  const mateIsNearer = world
    .query(Car)
    .some(
      (mate) =>
        world.get(mate, Car)!.team === car.team && vec2.distance(placeOf(mate), placeOf(ball)) < distance,
    );

  let goal: Vec2;
  if (mateIsNearer) goal = vec2.lerp({ x: -attack * HALF_LENGTH, y: 0 }, target, 0.45);
  else if (lined > 0.2) goal = vec2.sub(target, vec2.scale(shot, Math.min(5, 0.4 + distance * (1 - lined))));
  else {
    // It goes round the ball, so as not to kick it at its own goal.
    const side = vec2.scale(vec2.perp(shot), vec2.cross(shot, toBall) > 0 ? -3.5 : 3.5);
    goal = vec2.add(vec2.sub(target, vec2.scale(shot, 4)), side);
  }
  const way = vec2.sub(
    {
      x: math.clamp(goal.x, 1 - HALF_LENGTH, HALF_LENGTH - 1),
      y: math.clamp(goal.y, 1 - HALF_WIDTH, HALF_WIDTH - 1),
    },
    here,
  );
  if (mateIsNearer && vec2.length(way) < 2) return IDLE;
  const wish = vec2.scale(vec2.normalizeOrZero(way), SKILL);
  const height = world.get(ball, Position)!.y;
  // Now and then it jumps for no reason, which ends a shoving match.
  const hops = distance < 4 && world.random.roll("hop", me, world.tick).chance(0.01);
  return {
    x: wish.x,
    z: wish.y,
    boost: !mateIsNearer && lined > 0.9 && distance > 5 && (car.boosting || car.fuel > 150),
    jump: hops || (distance < 4 && height > 2.5 && height < 5),
  };
}

/** Plays a real client in load tests and sync tests. Like a person, it changes its input a few times a second. */
export const player: Bot<typeof Input.fields> = (bot, roll) => () => {
  if (roll.chance(0.15)) bot.setInput(computerInput(bot.world, bot.me));
};
