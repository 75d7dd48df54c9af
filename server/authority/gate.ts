interface Held {
  readonly action: () => void;
  readonly otherwise: (() => void) | undefined;
  readonly isHook: boolean;
}

/**
 * All that a match tells the outside passes here: packets, closes, hooks and the outcomes of server code. With a
 * store, each waits in order until the store has the ticks behind it. Without one, nothing waits.
 */
export class Gate {
  /** Set by a store that holds things back. It hears of each, and lets them go with `release`. */
  onHold: (() => void) | undefined;
  /** Stops the match's ticks, while it is handed over. */
  frozen = false;
  readonly #held: Held[] = [];
  readonly #onError: (error: unknown) => void;
  #hooks = 0;

  constructor(onError: (error: unknown) => void) {
    this.#onError = onError;
  }

  /** Whether what is passed now has to wait. */
  get holding(): boolean {
    return this.onHold !== undefined || this.#held.length > 0;
  }

  get waiting(): number {
    return this.#held.length;
  }

  /** Whether the next tick must wait. A hook has to see the world as its own tick left it. */
  get stopsTicks(): boolean {
    return this.#hooks > 0 || this.frozen;
  }

  /** `otherwise` runs in its place if the match turns out to have moved. */
  pass(action: () => void, otherwise?: () => void): void {
    if (this.holding) this.#hold({ action, otherwise, isHook: false });
    else action();
  }

  passHook(action: () => void): void {
    if (this.holding) this.#hold({ action, otherwise: undefined, isHook: true });
    else action();
  }

  /** Resolves when all that waits now has been let go, or dropped. */
  passed(): Promise<void> {
    return new Promise((resolve) => this.pass(resolve, resolve));
  }

  /** Lets the oldest go. */
  release(count: number): void {
    for (let i = 0; i < count && this.#held.length > 0; i++) this.#run(this.#next().action);
  }

  /** Lets everything go, and holds nothing more. */
  open(): void {
    this.onHold = undefined;
    this.release(Infinity);
  }

  /** Drops everything, and holds nothing more. */
  discard(): void {
    this.onHold = undefined;
    const dropped = this.#held.splice(0);
    this.#hooks = 0;
    for (const { otherwise } of dropped) if (otherwise) this.#run(otherwise);
  }

  #hold(held: Held): void {
    this.#held.push(held);
    if (held.isHook) this.#hooks++;
    this.onHold?.();
  }

  #next(): Held {
    const held = this.#held.shift() as Held;
    if (held.isHook) this.#hooks--;
    return held;
  }

  #run(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#onError(error);
    }
  }
}
