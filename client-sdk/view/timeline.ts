import type { SyncedState } from "../replication/synced-state.ts";
import type { Span } from "./span.ts";

/** Enough for any delay that the clock chooses, and a bound for a view that nobody updates. */
const MAX_STATES = 64;

/** The confirmed world at the last patches. */
export class Timeline {
  readonly #states: SyncedState[];

  constructor(first: SyncedState) {
    this.#states = [first];
  }

  add(state: SyncedState): void {
    const states = this.#states;
    if (states.at(-1)?.tick === state.tick) states.pop();
    if (states.length === MAX_STATES) states.shift();
    states.push(state);
  }

  /** The patches on either side of `tick`. Earlier ones are let go. */
  around(tick: number): Span {
    const states = this.#states;
    while (states.length > 1 && states[1].tick <= tick) states.shift();
    const from = states[0];
    const to = states.length > 1 ? states[1] : from;
    const share = from === to ? 0 : Math.max(0, (tick - from.tick) / (to.tick - from.tick));
    return { from, to, share, shown: from };
  }
}
