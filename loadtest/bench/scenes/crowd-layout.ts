// What Rollcast's crowd and Colyseus's have in common.

export interface CrowdSize {
  readonly pellets: number;
  readonly critters: number;
  /** The field reaches this far from the middle. */
  readonly reach: number;
}

export const CROWD: CrowdSize = { pellets: 5000, critters: 1000, reach: 200 };
export const SIGHT = 30;
export const STEP = 1 / 128;
/** In units a tick. */
export const WALK = 15 * STEP;
export const CRAWL = 0.05;
export const TURN_EVERY = 120;

/** Evenly spread points, on whole steps. */
export function spot(index: number, reach: number): { x: number; y: number } {
  const along = (ratio: number): number =>
    Math.round((((((index + 1) * ratio) % 1) * 2 - 1) * reach) / STEP) * STEP;
  return { x: along(0.7548776662466927), y: along(0.5698402909980532) };
}

export function inside(value: number, reach: number): number {
  return Math.max(-reach, Math.min(reach, value));
}
