/** How many recent measurements a clock is steered by. */
const WINDOW = 40;
/** A clock runs at most this much faster or slower than the server's, which a player does not notice. */
const MAX_SPEED_CHANGE = 0.05;
/** The share of the remaining error that is closed in one tick. */
const GAIN = 0.1;

/**
 * A tick time that follows measurements of another, by gently changing speed. A measurement is that other
 * time minus local time, so it does not depend on how this clock was steered, and nothing oscillates.
 */
class SteeredClock {
  readonly #rate: number;
  /** 1 to stay ahead of nearly all measurements, and -1 to stay behind them. */
  readonly #side: 1 | -1;
  readonly #margin: number;
  /** Errors, in ticks, past which steering would take too long: toward the safe side, and away from it. */
  readonly #jumps: readonly [number, number];
  /** In the order of their coming, and in rising order. */
  #samples: number[] = [];
  #sorted: number[] = [];
  #target = 0;
  #offset = 0;
  #steeredAt = 0;
  /** How far the measurements scatter toward the unsafe side, in ticks. */
  spread = 0;

  constructor(tickRate: number, side: 1 | -1, margin: number, jumps: readonly [number, number]) {
    this.#rate = tickRate / 1000;
    this.#side = side;
    this.#margin = margin;
    this.#jumps = jumps;
  }

  get samples(): number {
    return this.#samples.length;
  }

  reset(): void {
    this.#samples = [];
    this.#sorted = [];
  }

  /** At local time `now`, the other clock read `tick`. */
  measure(now: number, tick: number): void {
    const side = this.#side;
    const first = this.#samples.length === 0;
    this.#add(side * (tick - now * this.#rate));
    let sorted = this.#sorted;
    // A few in a row that agree with each other and not with the rest are a new route, not jitter.
    const recent = this.#samples.slice(-4);
    const [low, high] = [Math.min(...recent), Math.max(...recent)];
    const usual = sorted[sorted.length >> 1];
    if (Math.max(low - usual, usual - high) > 2 + 2 * (high - low))
      sorted = this.#sorted = (this.#samples = recent).toSorted((a, b) => a - b);
    const median = sorted[sorted.length >> 1];
    this.spread = sorted[Math.floor((sorted.length - 1) * 0.9)] - sorted[(sorted.length - 1) >> 1];
    // Few measurements say little about the scatter, so the margin starts wider.
    this.#target = side * (median + 2 * this.spread + this.#margin + 3 / (sorted.length + 1));
    if (first) this.#offset = this.#target;
  }

  at(now: number): number {
    const ticks = Math.max(0, now - this.#steeredAt) * this.#rate;
    const error = this.#target - this.#offset;
    const step = Math.min(Math.abs(error) * Math.min(1, ticks * GAIN), ticks * MAX_SPEED_CHANGE);
    const jumps = error * this.#side > this.#jumps[0] || -error * this.#side > this.#jumps[1];
    this.#offset += jumps ? error : Math.sign(error) * step;
    this.#steeredAt = now;
    return now * this.#rate + this.#offset;
  }

  /** The sample takes the place of the oldest, and moves from there to where it belongs. */
  #add(sample: number): void {
    const sorted = this.#sorted;
    let at =
      this.#samples.push(sample) > WINDOW ? sorted.indexOf(this.#samples.shift() as number) : sorted.length;
    for (; at > 0 && sorted[at - 1] > sample; at--) sorted[at] = sorted[at - 1];
    for (; at + 1 < sorted.length && sorted[at + 1] < sample; at++) sorted[at] = sorted[at + 1];
    sorted[at] = sample;
  }
}

/** A client's two times: the one that it predicts, ahead of the server, and the one that it shows others at. */
export class Clock {
  /** Where a message sent now finds the server, with room for jitter. */
  readonly ahead: SteeredClock;
  /** Far enough behind the patches that the next one has nearly always come. */
  readonly behind: SteeredClock;
  /** Just ahead of nearly every patch as it arrives. A prediction that fell behind this would be overtaken. */
  readonly newest: SteeredClock;
  readonly tickMs: number;
  /** Smoothed, in milliseconds. */
  roundTrip = 0;

  constructor(tickRate: number, patchTicks: number) {
    const ticks = (seconds: number): number => Math.max(2, seconds * tickRate);
    this.ahead = new SteeredClock(tickRate, 1, 0.5, [ticks(0.08), ticks(0.4)]);
    this.behind = new SteeredClock(tickRate, -1, patchTicks + 0.25, [ticks(0.25), ticks(0.25)]);
    this.newest = new SteeredClock(tickRate, 1, 1, [ticks(0.08), ticks(0.4)]);
    this.tickMs = 1000 / tickRate;
  }

  /** A packet that left at `sentAt` reached the server `age` ticks before the patch of `tick`, which came `now`. */
  echo(sentAt: number, age: number, tick: number, now: number): void {
    const roundTrip = Math.max(0, now - sentAt - age * this.tickMs);
    this.roundTrip = this.ahead.samples === 0 ? roundTrip : this.roundTrip + (roundTrip - this.roundTrip) / 8;
    this.ahead.measure(sentAt, tick - age);
  }

  reset(): void {
    this.ahead.reset();
    this.behind.reset();
    this.newest.reset();
  }
}
