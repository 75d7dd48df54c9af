/** Odd, so that swaps show, and too few for doubling to have pushed every bit out. */
const CHECKED_RUNS = 7;
const WARM_UP_MS = 300;
/** A busy neighbour slows a core for a second at a time, so every side is judged by the best of short windows. */
const WINDOWS = { count: 40, ms: 25 };
const BATCH = 20;

export interface Workload {
  /** Does the work once. If only a part of it counts, it gives that part's milliseconds. */
  run(): number | void;
  /** What the runs so far have computed, in a form that every side shares. */
  result(): unknown;
}

export interface Measurement {
  readonly figures: Readonly<Record<string, number>>;
  readonly result: unknown;
}

/** Runs a second, and microseconds a run. */
export function measure(workload: Workload, effort: number): Measurement {
  for (let i = 0; i < CHECKED_RUNS; i++) workload.run();
  const result = workload.result();
  const time = (ms: number): number => {
    const start = performance.now();
    let [runs, counted] = [0, 0];
    do {
      for (let i = 0; i < BATCH; i++) counted += workload.run() ?? 0;
      runs += BATCH;
    } while (performance.now() - start < ms);
    return (counted || performance.now() - start) / runs;
  };
  time(WARM_UP_MS * effort);
  const ms = Math.min(...Array.from({ length: Math.ceil(WINDOWS.count * effort) }, () => time(WINDOWS.ms)));
  return { figures: { perSecond: 1000 / ms, microseconds: 1000 * ms }, result };
}
