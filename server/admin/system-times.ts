import type { World } from "../../shared/ecs/world.ts";

/** Timing costs two readings of the clock for each system, so it stops when nobody has asked for this long. */
const IDLE_MS = 5000;
/** A mean is over about this many runs. */
const WINDOW = 60;

/** How long each system of one world takes. */
export class SystemTimes {
  readonly #world: World;
  readonly #means = new Map<string, { ms: number; runs: number }>();
  #askedAt = 0;
  #timing = false;

  constructor(world: World) {
    this.#world = world;
  }

  /** Mean milliseconds a run, by `phase/name`. The first call starts the timing. */
  read(): ReadonlyMap<string, { readonly ms: number }> {
    this.#askedAt = performance.now();
    if (!this.#timing) this.#start();
    return this.#means;
  }

  #start(): void {
    const { schedules } = this.#world;
    const inner = schedules.around;
    const around = (key: string, run: () => void): void => {
      const start = performance.now();
      if (inner) inner(key, run);
      else run();
      this.#note(key, performance.now() - start);
      if (start - this.#askedAt < IDLE_MS || schedules.around !== around) return;
      schedules.around = inner;
      this.#timing = false;
    };
    schedules.around = around;
    this.#timing = true;
  }

  #note(key: string, ms: number): void {
    let mean = this.#means.get(key);
    if (mean === undefined) this.#means.set(key, (mean = { ms, runs: 0 }));
    mean.ms += (ms - mean.ms) / Math.min(++mean.runs, WINDOW);
  }
}
