import { math, system, World } from "rollcast";
import { Ball, Body, Collider, Contacts, Goal, Position, Rotation } from "./components.ts";

// Metres from the center spot. x runs from goal to goal, and y is up.
export const HALF_LENGTH = 26;
export const HALF_WIDTH = 16;
/** Each corner is cut off by this much, so the ball does not stick in it. */
export const CORNER = 5;
export const GOAL = { width: 14, height: 5.5, depth: 4.5 };
export const BALL_RADIUS = 1.1;
const CEILING = 14;
const THICK = 4;

/** The rotation about y of something that points along `heading`. */
export const facing = (heading: number): { x: number; y: number; z: number; w: number } => ({
  x: 0,
  y: math.sin(-heading / 2),
  z: 0,
  w: math.cos(heading / 2),
});

export const buildPitch = system("buildPitch", { world: World }, ({ world }) => {
  /** A collider with no `Body` is fixed. */
  const block = (x: number, y: number, z: number, width: number, height: number, depth: number): number =>
    world.spawn(Collider({ width, height, depth }), Position({ x, y, z }));

  block(0, -THICK / 2, 0, 80, THICK, 50);
  block(0, CEILING + THICK / 2, 0, 80, THICK, 50);
  for (const side of [-1, 1]) {
    const mouth = side * (HALF_LENGTH + GOAL.depth / 2);
    block(0, CEILING / 2, side * (HALF_WIDTH + THICK / 2), 80, CEILING, THICK);
    block(side * (HALF_LENGTH + GOAL.depth + THICK / 2), CEILING / 2, 0, THICK, CEILING, 50);
    block(mouth, GOAL.height + CEILING / 2, 0, GOAL.depth, CEILING, GOAL.width);
    for (const wing of [-1, 1]) {
      block(mouth, CEILING / 2, (wing * (GOAL.width + HALF_WIDTH)) / 2, GOAL.depth, CEILING, HALF_WIDTH);
      const inset = CORNER / 2 - THICK / 2 / Math.SQRT2;
      const corner = block(
        side * (HALF_LENGTH - inset),
        CEILING / 2,
        wing * (HALF_WIDTH - inset),
        THICK,
        CEILING,
        12,
      );
      world.set(corner, Rotation, facing((side * wing * Math.PI) / 4));
    }
    // The ball touches this sensor when all of it is over the line.
    const net = block(
      side * (HALF_LENGTH + 2 * BALL_RADIUS + 1),
      GOAL.height / 2,
      0,
      2,
      GOAL.height,
      GOAL.width,
    );
    world.set(net, Collider, { sensor: true });
    world.insert(net, Goal({ scorer: side > 0 ? "blue" : "orange" }));
  }
  world.spawn(
    Ball,
    Body({ mass: 1, damping: 0.45, spinDamping: 0.6, gravityScale: 0.75 }),
    Collider({ shape: "ball", radius: BALL_RADIUS, bounce: 0.65 }),
    Position({ y: BALL_RADIUS }),
    Contacts,
  );
});
