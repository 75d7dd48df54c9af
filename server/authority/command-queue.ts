import type { Outcome } from "../../shared/game/command.ts";
import type { Order } from "../../shared/game/frame.ts";
import { MAX_UNSETTLED } from "../../shared/protocol/packets.ts";

/** Takes a command's outcome. `atOnce` says that it was refused on arrival, so no patch holds its results. */
export type Answer = (outcome: Outcome, atOnce: boolean) => void;

export interface Queued {
  readonly order: Omit<Order, "player">;
  readonly answer: Answer;
}

/** What answers a command that is sent again. Commands that still wait are no part of it. */
export interface SavedCommands {
  /** Every id up to this one is settled. */
  readonly ack: number;
  readonly unnamed: number;
  readonly outcomes: readonly Outcome[];
}

/** One sender's commands from arrival to outcome: in order, once each, and answered again if asked again. */
export class CommandQueue {
  readonly waiting: Queued[] = [];
  /** The highest id so far. */
  received = -1;
  /** The last id that `name` gave. */
  unnamed = 0;
  readonly #outcomes = new Map<number, Outcome>();

  /** Every id up to this one is settled. */
  get ack(): number {
    const first = this.waiting.find(({ order }) => order.id >= 0);
    return first ? first.order.id - 1 : this.received;
  }

  /** An id for a command that came without one. It is negative, so it takes none that the client may use. */
  name(): number {
    return --this.unnamed;
  }

  save(): SavedCommands {
    return { ack: this.ack, unnamed: this.unnamed, outcomes: [...this.#outcomes.values()] };
  }

  restore({ ack, unnamed, outcomes }: SavedCommands): void {
    this.received = ack;
    this.unnamed = unnamed;
    // A later one was refused on arrival. If its client has not heard so, it sends it again.
    for (const outcome of outcomes) if (outcome.id <= ack) this.remember(outcome);
  }

  isWaiting(id: number): boolean {
    return this.waiting.some(({ order }) => order.id === id);
  }

  outcomeOf(id: number): Outcome | undefined {
    return this.#outcomes.get(id);
  }

  remember(outcome: Outcome): void {
    if (outcome.id < 0) return;
    this.#outcomes.set(outcome.id, outcome);
    if (this.#outcomes.size <= 2 * MAX_UNSETTLED) return;
    const [oldest] = this.#outcomes.keys();
    this.#outcomes.delete(oldest);
  }

  take(id: number): Queued | undefined {
    const index = this.waiting.findIndex(({ order }) => order.id === id);
    return index < 0 ? undefined : this.waiting.splice(index, 1)[0];
  }

  /**
   * A player's command never overtakes an earlier one, whatever tick it asks for. What server code issues
   * goes before all of the player's own, because a client picks their ticks and could hold it up.
   */
  add(order: Queued["order"], answer: Answer): void {
    if (order.trusted) {
      const index = this.waiting.findLastIndex((each) => each.order.trusted) + 1;
      return void this.waiting.splice(index, 0, { order, answer });
    }
    const due = Math.max(order.due, this.waiting.at(-1)?.order.due ?? 0);
    this.waiting.push({ order: due === order.due ? order : { ...order, due }, answer });
  }
}
