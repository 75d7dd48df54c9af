/** A rest is this many times as long as the rollback before it, which leaves the page two thirds of its time. */
const REST_FACTOR = 2;
const LONGEST_REST_MS = 250;

/**
 * Spaces out rollbacks on a device that is too slow for one at each patch. There, a rollback makes the client late,
 * and that makes the next one deeper. Where rollbacks are quick, each rest is over before the next patch.
 */
export class Rest {
  readonly #now: () => number;
  #lastMs = 0;
  #until = -Infinity;

  constructor(now: () => number) {
    this.#now = now;
  }

  get lasts(): boolean {
    return this.#now() < this.#until;
  }

  /** Runs a rollback, and starts a rest. The quicker of the last two counts, so one pause of the collector does not. */
  after(rollBack: () => void): void {
    const start = this.#now();
    rollBack();
    const end = this.#now();
    this.#until = end + Math.min(REST_FACTOR * Math.min(end - start, this.#lastMs), LONGEST_REST_MS);
    this.#lastMs = end - start;
  }

  end(): void {
    this.#until = -Infinity;
  }
}
