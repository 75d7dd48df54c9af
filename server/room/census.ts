import type { Authority } from "../authority/authority.ts";
import type { Limits } from "../limits.ts";

/** The rooms of this process, whatever their game. Any client can ask for a room, so there must be a limit. */
class Census {
  readonly #rooms = new Set<Authority>();
  readonly #unentered = new Set<Authority>();

  /** Why there is no place for one more, if so. */
  obstacle({ rooms, unenteredRooms }: Limits): string | undefined {
    if (this.#rooms.size >= rooms) return `the server is full: it has its limit of ${rooms} rooms`;
    if (this.#unentered.size < unenteredRooms) return undefined;
    return `the server is busy: ${unenteredRooms} new rooms are waiting for their first player; try again soon`;
  }

  add(room: Authority): void {
    this.#rooms.add(room);
    this.#unentered.add(room);
  }

  entered(room: Authority): void {
    this.#unentered.delete(room);
  }

  delete(room: Authority): void {
    this.#rooms.delete(room);
    this.#unentered.delete(room);
  }
}

/** Whether a message is one that `obstacle` gives, here or in another process. */
export const isNoPlace = (message: string): boolean => /^the server is (full|busy): /.test(message);

export const census = new Census();
