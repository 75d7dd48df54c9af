/** In seconds. `count` is the number of runs in all, which may be infinite. */
export interface Timing {
  readonly delay: number;
  readonly interval: number;
  readonly count: number;
}

/** How many runs start within `seconds` of the first. The margin keeps 0.3 / 0.1 from making four. */
export function runsWithin(seconds: number, interval: number): number {
  return interval === 0 ? 1 : Math.max(1, Math.ceil(seconds / interval - 1e-9));
}

/** Ticks from the start to run `n`. Each is rounded by itself, so nothing drifts. */
export function ticksToRun({ delay, interval }: Timing, n: number, tickRate: number): number {
  return Math.round((delay + n * interval) * tickRate);
}

/** The number of runs that fall on the first `elapsed` ticks after the start, or on the start itself. */
export function runsBy(timing: Timing, elapsed: number, tickRate: number): number {
  if (elapsed < ticksToRun(timing, 0, tickRate)) return 0;
  if (timing.interval === 0) return 1;
  let last = Math.floor(((elapsed + 0.5) / tickRate - timing.delay) / timing.interval);
  while (ticksToRun(timing, last + 1, tickRate) <= elapsed) last++;
  while (ticksToRun(timing, last, tickRate) > elapsed) last--;
  return Math.min(timing.count, last + 1);
}

/** Ticks from the start to the first run at or after `elapsed`, or Infinity if none is left. */
export function nextRun(timing: Timing, elapsed: number, tickRate: number): number {
  const done = runsBy(timing, elapsed - 1, tickRate);
  return done < timing.count ? ticksToRun(timing, done, tickRate) : Infinity;
}

interface TimingOptions {
  readonly delay: number;
  readonly interval: number;
  readonly count: number | null;
  readonly duration: number | null;
}

export const SHORTEST_INTERVAL = 0.001;

/** Its repeats stop after `lasts` seconds at the latest. */
export function timingFrom(options: TimingOptions, lasts = Infinity): Timing {
  const interval = options.interval > 0 ? Math.max(SHORTEST_INTERVAL, options.interval) : 0;
  const seconds = Math.min(options.duration ?? Infinity, lasts);
  return {
    delay: options.delay,
    interval,
    count: Math.min(options.count ?? Infinity, runsWithin(seconds, interval)),
  };
}
