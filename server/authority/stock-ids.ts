import type { Outcome } from "../../shared/game/command.ts";

export interface SavedIds {
  readonly offset: number;
  readonly first: number;
}

/**
 * A stock client chooses its own command ids, and a reloaded page starts them again. Such ids are moved past those
 * of the seat's earlier clients, or each command would pass for a repeat, and none would run.
 */
export class StockIds {
  #offset = 0;
  /** The first id of the present client. An SDK starts at 1. */
  #first = 1;
  #expected = true;

  save(): SavedIds {
    return { offset: this.#offset, first: this.#first };
  }

  restore({ offset, first }: SavedIds): void {
    this.#offset = offset;
    this.#first = first;
    this.#expected = false;
  }

  /** Whether the next id may change what `save` gives. */
  get unsure(): boolean {
    return this.#expected;
  }

  /** The next connection comes through matchmaking, so it may be a new client's. */
  expectNewClient(): void {
    this.#expected = true;
  }

  /** The seat's id for a client's. `received` is the seat's highest. */
  inward(id: number, received: number): number {
    if (this.#expected && (id <= this.#first || received < 0)) {
      this.#offset = received + 1;
      this.#first = Math.max(id, 1);
    }
    this.#expected = false;
    return id + this.#offset;
  }

  /** Undefined for the outcome of an earlier client's command. */
  outward(outcome: Outcome): Outcome | undefined {
    if (outcome.id < 0 || this.#offset === 0) return outcome;
    return outcome.id < this.#offset ? undefined : { ...outcome, id: outcome.id - this.#offset };
  }
}
