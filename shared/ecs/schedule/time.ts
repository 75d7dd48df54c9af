import { hiddenResource } from "../storage/component.ts";
import { field, type Timer } from "../fields/field.ts";
import type { Binding, SystemContext } from "../query/binding.ts";
import type { Storage } from "../storage/world-storage.ts";
import type { Store } from "../storage/component-store.ts";

const Clock = hiddenResource("clock", { tick: field.int, started: field.bool });
const Virtual = hiddenResource("virtual", {
  elapsed: field.f64,
  delta: field.f64,
  /** Ticks that virtual time has earned and that have not run. */
  owed: field.f64,
  speed: field.f64.range(0).default(1),
  paused: field.bool,
});

/**
 * The clock that `world.update` turns into ticks. You can pause it or change its speed. It is part of a
 * snapshot.
 */
export interface VirtualTime {
  readonly elapsed: number;
  readonly delta: number;
  /** How fast it runs compared with real time. It must be finite and not negative. */
  speed: number;
  /** Time that passes during a pause is not made up afterwards. */
  paused: boolean;
}

/**
 * The world's clock. Use `world.time`, or name this class as a system parameter. Times are in seconds, and
 * advance by a fixed step in each tick.
 */
export class Time {
  readonly tickRate: number;
  /** The length of one tick, in seconds. */
  readonly delta: number;
  readonly virtual: VirtualTime;
  /**
   * The real time that was passed to `world.update`. It is not part of a snapshot, so simulation code must
   * not read it.
   */
  readonly real: { readonly elapsed: number; readonly delta: number } = { elapsed: 0, delta: 0 };
  readonly #clock: Store;

  /** @internal */
  constructor(storage: Storage, tickRate: number, tick: number) {
    if (!Number.isInteger(tickRate) || tickRate < 1)
      throw new Error(`tickRate must be a whole number above 0, got ${tickRate}`);
    this.tickRate = tickRate;
    this.delta = 1 / tickRate;
    this.#clock = storage.store(Clock);
    this.#clock.put(0, Clock({ tick }).cells);
    const virtual = storage.store(Virtual);
    virtual.put(0, Virtual.cells);
    // It follows the frames of one machine, so two worlds that agree on every tick may differ in it.
    virtual.hashed = false;
    this.virtual = virtual.view(0) as VirtualTime;
  }

  /** @internal */
  static bindParam({ world }: SystemContext): Binding<Time> {
    return { value: world.time };
  }

  /** The current tick. Between ticks, it is the last tick that ran. */
  get tick(): number {
    return this.#clock.columns[0][0] as number;
  }

  get elapsed(): number {
    return this.tick / this.tickRate;
  }

  /** Returns `elapsed` modulo `period`. */
  wrapped(period: number): number {
    if (!(period > 0)) throw new Error(`time cannot wrap with a period of ${period}`);
    return (this.tick % (period * this.tickRate)) / this.tickRate;
  }

  /** Converts seconds to the nearest whole number of ticks. */
  ticks(seconds: number): number {
    return Math.round(seconds * this.tickRate);
  }

  /** Returns a timer that starts now. Store it in a `field.timer`. */
  timer(seconds: number, mode: "once" | "repeating" = "once"): Timer {
    if (!(seconds >= 0 && seconds < Infinity) || (seconds === 0 && mode === "repeating")) {
      throw new Error(`a ${mode === "once" ? "" : "repeating "}timer cannot take ${seconds} seconds`);
    }
    return { start: this.tick, seconds, repeating: mode === "repeating" };
  }

  /**
   * Returns how many times the timer has finished by `tick`. The nth finish is on the tick nearest to n times
   * its length.
   */
  timesFinished(timer: Timer, tick = this.tick): number {
    const passed = tick - timer.start;
    if (!timer.repeating || timer.seconds === 0) return passed >= this.ticks(timer.seconds) ? 1 : 0;
    if (passed < 0) return 0;
    const guess = Math.floor((passed + 0.5) / (timer.seconds * this.tickRate));
    if (this.ticks((guess + 1) * timer.seconds) <= passed) return guess + 1;
    return this.ticks(guess * timer.seconds) <= passed ? guess : guess - 1;
  }

  finished(timer: Timer): boolean {
    return this.timesFinished(timer) > 0;
  }

  /** Whether the timer finishes in the current tick. */
  justFinished(timer: Timer): boolean {
    return this.timesFinished(timer) > this.timesFinished(timer, this.tick - 1);
  }

  /** Returns the seconds until the timer next finishes, or 0 if it will not finish again. */
  remaining(timer: Timer): number {
    const next = timer.repeating ? this.timesFinished(timer) + 1 : 1;
    return Math.max(0, timer.start + this.ticks(next * timer.seconds) - this.tick) / this.tickRate;
  }

  /** @internal */
  get started(): boolean {
    return this.#clock.columns[1][0] === 1;
  }

  /** @internal */
  set started(started: boolean) {
    this.#clock.write(0, 1, started ? 1 : 0);
  }

  /** @internal */
  advance(to = this.tick + 1): void {
    this.#clock.write(0, 0, to);
  }

  /** @internal Lets real time pass, and gives the number of ticks that are due. */
  pass(seconds: number): number {
    if (!(seconds >= 0 && seconds < Infinity)) throw new Error(`time cannot pass by ${seconds} seconds`);
    Object.assign(this.real, { elapsed: this.real.elapsed + seconds, delta: seconds });
    const virtual = this.virtual as VirtualTime & { elapsed: number; delta: number; owed: number };
    const delta = virtual.paused ? 0 : seconds * virtual.speed;
    const owed = virtual.owed + delta * this.tickRate;
    // Sixty frames of 1/60 s must make sixty ticks, whatever the rounding.
    const due = Math.floor(owed + 1e-9);
    Object.assign(virtual, { delta, elapsed: virtual.elapsed + delta, owed: owed - due });
    return due;
  }
}
