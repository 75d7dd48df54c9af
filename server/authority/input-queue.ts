import type { InputValues } from "../../shared/game/input.ts";

/** A client stamps inputs at most this far ahead, and one for each tick, so honest play never fills it. */
const MAX_WAITING = 256;

/** One player's held input, and the changes to it that wait for their ticks. */
export class InputQueue {
  /** The newest values, applied or not. A partial change goes over these. */
  latest: InputValues;
  /** The sequence number of the last input that was applied. */
  ack = 0;
  readonly #resting: InputValues;
  readonly #waiting: { sequence: number; due: number; values: InputValues }[] = [];
  #held: InputValues;
  #inWorld: InputValues;

  constructor(resting: InputValues) {
    this.latest = this.#resting = this.#held = this.#inWorld = resting;
  }

  add(values: InputValues, due: number, sequence = this.ack): void {
    const waiting = this.#waiting;
    while (waiting.length > 0 && waiting[waiting.length - 1].due >= due) waiting.pop();
    if (waiting.length >= MAX_WAITING) waiting.shift();
    waiting.push({ sequence, due, values });
    this.latest = values;
  }

  /** Lets go of everything, as when the connection drops. */
  release(): void {
    this.#waiting.length = 0;
    this.latest = this.#held = this.#resting;
  }

  /** The values to write at `tick`, if any. A `silent` client rests, and holds on again once it is heard. */
  take(tick: number, silent: boolean): InputValues | undefined {
    let taken = false;
    for (let next = this.#waiting[0]; next !== undefined && next.due <= tick; next = this.#waiting[0]) {
      this.#held = next.values;
      this.ack = next.sequence;
      this.#waiting.shift();
      taken = true;
    }
    const values = silent ? this.#resting : this.#held;
    if (!taken && values === this.#inWorld) return undefined;
    return (this.#inWorld = values);
  }
}
