import { type Bundle, math, observer, optional, query, raise, system, vec3, World, write } from "rollcast";
import { Ball, Body, Car, Collider, Input, Kicked, physics, Position, Rotation } from "./components.ts";
import { Score, type Team, Velocity } from "./components.ts";
import { computerInput } from "./computer.ts";
import { facing } from "./pitch.ts";

// Metres, seconds and radians.
const TOP_SPEED = 15;
const BOOST_SPEED = 25;
const ACCELERATION = 30;
const TURN_RATE = 5.5;
/** The share of its sideways speed that a car loses in a tick. A lower one drifts more. */
const GRIP = 0.16;
const JUMP_SPEED = 11;
const BALL_SPEED = 38;
/** A boost burns 2 in a tick, and 1 comes back in each tick without the key. */
export const FULL_TANK = 180;
export const CAR = { length: 2.6, height: 0.9, width: 1.7 };

export const car = (team: Team): Bundle => [
  Car({ team }),
  // The car steers itself, so the solver must not turn it or brake it.
  Body({ mass: 8, lockRotation: true }),
  Collider({ width: CAR.length, height: CAR.height, depth: CAR.width, friction: 0 }),
];

/** The same angle, from -π to π. */
const wrap = (angle: number): number => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

export const drive = system(
  "drive",
  { world: World, score: Score, cars: query({ car: write(Car), at: Position, input: optional(Input) }) },
  ({ world, score, cars }) => {
    const { delta } = world.time;
    for (const { entity, car, at, input } of cars) {
      const wish = input ?? computerInput(world, entity);
      const throttle = score.phase === "kickoff" ? 0 : Math.min(1, math.hypot(wish.x, wish.z));
      const error = throttle > 0 ? wrap(math.atan2(wish.z, wish.x) - car.heading) : 0;
      car.heading = wrap(car.heading + math.clamp(error, -TURN_RATE * delta, TURN_RATE * delta));
      world.set(entity, Rotation, facing(car.heading));

      car.boosting = wish.boost && car.fuel >= 2 && score.phase !== "kickoff";
      car.fuel = car.boosting ? car.fuel - 2 : Math.min(FULL_TANK, car.fuel + (wish.boost ? 0 : 1));

      const below = { x: 0, y: -CAR.height / 2 - 0.1, z: 0 };
      const grounded = physics.castRay(world, at, below, { ignore: entity }) !== undefined;
      const ahead = { x: math.cos(car.heading), y: 0, z: math.sin(car.heading) };
      const velocity = world.get(entity, Velocity)!;
      const speed = vec3.dot(velocity, ahead);
      const slip = vec3.sub({ ...velocity, y: 0 }, vec3.scale(ahead, speed));
      // It slows for a sharp turn.
      const wanted = car.boosting ? BOOST_SPEED : TOP_SPEED * throttle * Math.max(0.3, math.cos(error));
      const most = ACCELERATION * delta * (car.boosting ? 1.8 : grounded ? 1 : 0.2);
      const next = vec3.add(
        vec3.scale(ahead, speed + math.clamp(wanted - speed, -most, most)),
        vec3.scale(slip, grounded ? 1 - GRIP : 1),
      );
      const jumps = wish.jump && grounded && score.phase !== "kickoff";
      world.set(entity, Velocity, { ...next, y: jumps ? JUMP_SPEED : velocity.y });
    }
  },
);

/** Two cars that pinch the ball would shoot it out faster than anyone can follow. */
export const limitBall = system("limitBall", { world: World }, ({ world }) => {
  for (const ball of world.query(Ball)) {
    const velocity = world.get(ball, Velocity)!;
    const speed = vec3.length(velocity);
    if (speed > BALL_SPEED) world.set(ball, Velocity, vec3.scale(velocity, BALL_SPEED / speed));
  }
});

/** A box alone would send the ball off flat, and at odd angles. This adds a push away from the car's middle, and up. */
export const kick = observer("kick", physics.ContactBegan, ({ entity, data: { other, speed } }, world) => {
  if (!world.has(entity, Ball) || !world.has(other, Car) || speed < 2) return;
  const away = vec3.sub(world.get(entity, Position)!, world.get(other, Position)!);
  const way = vec3.normalizeOrZero({ ...away, y: Math.max(0.5, away.y) });
  // The solver bounces the ball off the car by what is left of `speed` after this.
  physics.applyImpulse(world, entity, vec3.scale(way, Math.min(32, 2 + speed * 1.45)));
  raise(world, Kicked({ speed: Math.min(255, speed) }), { entity });
});
