import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import type { InputValues } from "../../shared/game/input.ts";
import { type Input, inputsDue } from "../../shared/game/input-line.ts";

/** A client stamps inputs at most this far ahead, and one for each tick, so honest play never fills it. */
const MAX_WAITING = 256;

/** One player's held input, and the changes to it that wait for their ticks. */
export class InputQueue {
  /** The newest values, applied or not. A partial change goes over these. */
  latest: InputValues;
  /** The sequence number of the last input that was applied. */
  ack = 0;
  readonly #resting: InputValues;
  readonly #resolve: (input: Input) => InputValues;
  readonly #waiting: (Input & { sequence: number; due: number })[] = [];
  #held: Input;
  #inWorld: InputValues;

  /** `resolve` finds the spawns that an input names by cause. */
  constructor(resting: InputValues, resolve = ({ values }: Input): InputValues => values) {
    this.latest = this.#resting = this.#inWorld = resting;
    this.#held = { values: resting };
    this.#resolve = resolve;
  }

  /** An input never overtakes an earlier one: that comes forward with it. */
  add(values: InputValues, due: number, sequence = this.ack, causes?: readonly string[]): void {
    const waiting = this.#waiting;
    for (let i = waiting.length - 1; i >= 0 && waiting[i].due > due; i--) waiting[i].due = due;
    if (waiting.length >= MAX_WAITING) waiting.shift();
    waiting.push({ sequence, due, values, causes });
    this.latest = values;
  }

  /** Like `add`, but those that wait are never applied. */
  replace(values: InputValues, due: number): void {
    this.#waiting.length = 0;
    this.add(values, due);
  }

  /** Lets go of everything, as when the connection drops. */
  release(): void {
    this.#waiting.length = 0;
    this.latest = this.#resting;
    this.#held = { values: this.#resting };
  }

  /** The values to write at `tick`, if any. A `silent` client rests, and holds on again once it is heard. */
  take(tick: number, silent: boolean): InputValues | undefined {
    const waiting = this.#waiting;
    const taken = waiting.length > 0 ? inputsDue(this.#resting, this.#held.values, waiting, tick) : 0;
    if (taken > 0) this.ack = (this.#held = waiting.splice(0, taken)[taken - 1]).sequence;
    const held = this.#held;
    const values = silent ? this.#resting : this.#resolve(held);
    if (taken === 0 && (held.causes ? sameData(values, this.#inWorld) : values === this.#inWorld))
      return undefined;
    return (this.#inWorld = values);
  }
}
