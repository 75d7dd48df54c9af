import type { Game } from "../../shared/game/game.ts";

interface Ticking {
  /** Runs what is due, and gives the time at which to call again. */
  update(): number;
}

/** One timer for all the rooms of a process. */
export class Ticker {
  readonly #rooms = new Set<Ticking>();
  #timer: NodeJS.Timeout | undefined;
  #wakeAt = Infinity;
  #opened = 0;

  /**
   * When a new room should start. Rooms tick on one grid, so that the process wakes once a tick, and take
   * turns at the places on it where a patch falls, so that their patches are spread out.
   */
  startFor({ tickRate, patchTicks }: Game): number {
    const tickMs = 1000 / tickRate;
    const now = Math.floor(performance.now() / tickMs);
    const turn = this.#opened++ % patchTicks;
    return (now + ((turn - (now % patchTicks) + patchTicks) % patchTicks)) * tickMs;
  }

  add(room: Ticking): void {
    this.#rooms.add(room);
    this.#wake(performance.now());
  }

  delete(room: Ticking): void {
    this.#rooms.delete(room);
    if (this.#rooms.size > 0) return;
    clearTimeout(this.#timer);
    this.#wakeAt = Infinity;
  }

  #wake(at: number): void {
    if (at >= this.#wakeAt) return;
    clearTimeout(this.#timer);
    this.#wakeAt = at;
    this.#timer = setTimeout(this.#run, Math.max(0, Math.ceil(at - performance.now())));
  }

  readonly #run = (): void => {
    this.#wakeAt = Infinity;
    let next = Infinity;
    try {
      for (const room of this.#rooms) next = Math.min(next, room.update());
    } catch (error) {
      // A room handles its own faults, so this is one in closing it. The others must not stand still.
      next = 0;
      throw error;
    } finally {
      if (this.#rooms.size > 0) this.#wake(next);
    }
  };
}

export const ticker = new Ticker();
