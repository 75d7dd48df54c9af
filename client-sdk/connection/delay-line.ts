/** A simulated network. Both are in milliseconds of round trip, and may be changed while it runs. */
export interface NetworkConditions {
  latency: number;
  /** The round trip varies evenly by up to this much either way. */
  jitter: number;
}

/** One direction of a simulated connection. As on TCP, nothing is lost and nothing overtakes. */
export class DelayLine {
  readonly #conditions: NetworkConditions;
  readonly #random: () => number;
  #waiting: { at: number; deliver: () => void }[] = [];
  #heldUntil = 0;

  constructor(conditions: NetworkConditions, random: () => number) {
    this.#conditions = conditions;
    this.#random = random;
  }

  /** When the next delivery is due. */
  get nextAt(): number {
    return this.#waiting.length === 0 ? Infinity : Math.max(this.#waiting[0].at, this.#heldUntil);
  }

  push(now: number, deliver: () => void): void {
    const { latency, jitter } = this.#conditions;
    this.#waiting.push({ at: now + Math.max(0, latency + (this.#random() * 2 - 1) * jitter) / 2, deliver });
  }

  /** Holds everything back until then. */
  stall(until: number): void {
    this.#heldUntil = Math.max(this.#heldUntil, until);
  }

  clear(): void {
    this.#waiting = [];
  }

  deliver(now: number): void {
    while (this.nextAt <= now) this.#waiting.shift()?.deliver();
  }
}
