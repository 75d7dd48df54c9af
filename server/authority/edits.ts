import type { World } from "../../shared/ecs/world.ts";

interface EditedMatch {
  readonly world: World;
  readonly ended: boolean;
}

/** A debugger's changes to the world. One that comes in the middle of a tick waits for the tick's end. */
export class Edits {
  readonly #match: EditedMatch;
  readonly #waiting: (() => void)[] = [];

  constructor(match: EditedMatch) {
    this.#match = match;
  }

  /** Makes the change whole or not at all. `applied` hears that it was made. */
  add<T>(change: () => T, applied: () => void): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#waiting.push(() => {
        try {
          if (this.#match.ended) throw new Error("the match has ended");
          resolve(this.#match.world.attempt(change));
        } catch (error) {
          return reject(error);
        }
        applied();
      });
      this.apply();
    });
  }

  apply(): void {
    const { world, ended } = this.#match;
    if (this.#waiting.length === 0 || (world.schedules.midTick && !ended)) return;
    for (const apply of this.#waiting.splice(0)) apply();
  }
}
