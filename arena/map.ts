import { geometry, type Shape, vec2, type Vec2 } from "rollcast";

/** The floor reaches this far from the middle. */
export const HALF_SIZE = { x: 24, y: 16 };
export const BODY_RADIUS = 0.6;

const SPAWN_RADIUS = 4;
const SPAWN_POINTS = 16;
const BORDER = 4;

const block = (x: number, y: number, width: number, height: number): Shape =>
  geometry.rectangle({ x, y }, width, height);

/** What stands on the floor. The middle is open. */
export const OBSTACLES: readonly Shape[] = [-1, 1].flatMap((side) => [
  block(side * 13, 0, 1.5, 7),
  block(0, side * 12, 8, 1.5),
  geometry.circle({ x: side * 16, y: 10 }, 1.75),
  geometry.circle({ x: side * 16, y: -10 }, 1.75),
]);

export const WALLS: readonly Shape[] = [
  ...OBSTACLES,
  ...[-1, 1].flatMap((side) => [
    block(side * (HALF_SIZE.x + BORDER / 2), 0, BORDER, 2 * (HALF_SIZE.y + BORDER)),
    block(0, side * (HALF_SIZE.y + BORDER / 2), 2 * (HALF_SIZE.x + BORDER), BORDER),
  ]),
];

/** On a ring, where each seat is nearly opposite the one before. */
export function spawnPoint(seat: number): Vec2 {
  return vec2.scale(vec2.fromAngle(((seat * 7) / SPAWN_POINTS) * 2 * Math.PI), SPAWN_RADIUS);
}
