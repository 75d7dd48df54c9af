/** In one cast or trigger. */
export const MAX_TARGETS = 64;
/** Runes that start each other within one tick. */
export const MAX_DEPTH = 32;
/** Runs that follow at once from one cast, trigger, impact or timer. */
export const MAX_RUNS_AT_ONCE = 2000;
export const MAX_RUNS_PER_TICK = 20000;
/** Running runes of one caster. The same holds for its projectiles. */
export const MAX_RUNNING = 2000;
/** On one host. */
export const MAX_ENCHANTMENTS = 256;
/** Of one caster. */
export const MAX_SUMMONS = 64;
export const MAX_WALLS = 256;

/** A spell went past a limit. A cast that meets this is refused, where any other error is a failure. */
export class OverLimit extends Error {}
