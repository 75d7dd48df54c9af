// The work that both servers do. Every speed is a whole number of 1/64 units a tick, so both are exact.

export const ROOM_NAME = "bodies";
export const ROOMS = 20;
export const PLAYERS = 16;
export const BODIES = 100;
export const TICK_RATE = 60;
export const PATCH_RATE = 20;
export const PRECISION = 1 / 64;
/** The field reaches this far from the middle. What leaves it comes back on the other side. */
export const HALF_SIZE = 256;
/** In units a tick. */
export const PLAYER_SPEED = 8 * PRECISION;

export interface Point {
  x: number;
  y: number;
}

export function wrap(value: number): number {
  return value >= HALF_SIZE ? value - 2 * HALF_SIZE : value < -HALF_SIZE ? value + 2 * HALF_SIZE : value;
}

/** In units a tick. Neither part is 0, so both coordinates of every body are in every patch. */
export function velocityOf(body: number): Point {
  const part = (n: number): number => (1 + (n % 11)) * (n % 2 === 0 ? PRECISION : -PRECISION);
  return { x: part(body), y: part(3 * body + (body >> 1)) };
}

export function positionOf(body: number, tick: number): Point {
  const velocity = velocityOf(body);
  const along = (start: number, speed: number): number => wrap((start + speed * tick) % (2 * HALF_SIZE));
  return { x: along(((body * 37) % 400) - 200, velocity.x), y: along(((body * 91) % 400) - 200, velocity.y) };
}
