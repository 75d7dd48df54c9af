/** When each tick is due. Times are counted from one origin, never from the last tick, so nothing drifts. */
export class TickClock {
  /** Milliseconds, from any start. */
  readonly now: () => number;
  readonly tickMs: number;
  /** The time of the last update, which saves asking for it. */
  lastUpdate = 0;
  /** When tick 0 was due. */
  #origin: number;

  constructor(now: () => number, tickRate: number, tick: number, at: number) {
    this.now = now;
    this.tickMs = 1000 / tickRate;
    this.#origin = at - tick * this.tickMs;
  }

  dueAt(tick: number): number {
    return this.#origin + tick * this.tickMs;
  }

  /** The fractional tick that `time` is due for. */
  tickAt(time: number): number {
    return (time - this.#origin) / this.tickMs;
  }

  /** Gives up time. In whole ticks, so that rooms which share a timer stay in step. */
  skip(ticks: number): void {
    this.#origin += ticks * this.tickMs;
  }
}
