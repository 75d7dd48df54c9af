import type { Room } from "@colyseus/core";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { Authority } from "../authority/authority.ts";
import type { Log } from "../log.ts";

/** Colyseus has no public way to these. */
interface Internals {
  _listing: { private?: boolean };
  _reservedSeats: Record<string, [options: unknown, auth: unknown, taken?: boolean, reconnect?: boolean]>;
  _reserveSeat(
    id: string,
    options: unknown,
    auth: unknown,
    seconds: number,
    reconnect?: boolean,
  ): Promise<boolean>;
}

const watches = (joinOptions: unknown): boolean => isRecord(joinOptions) && joinOptions.spectator === true;

/**
 * Counts spectators apart from players, where Colyseus has one count. A locked room would refuse a spectator's join
 * by id too. So a room that takes no more players is listed as private, and refuses them as they reserve a seat.
 */
export class Gallery {
  readonly #room: Room;
  #match!: Authority;
  #seats = 0;
  readonly #log: Log;
  readonly #setPrivate: Room["setPrivate"];
  /** As the room's creator or its own code wants it. */
  #private: boolean;
  #hadPlayers = false;
  /** Whether a reserved seat may still be given up, of which Colyseus tells nothing. */
  #reserved = false;

  constructor(given: Room, match: Authority, log: Log) {
    const room = given as unknown as Internals;
    this.#room = given;
    this.#log = log;
    this.#private = room._listing.private === true;
    this.#setPrivate = given.setPrivate.bind(given);
    given.setPrivate = (wanted = true, persist) => {
      this.#private = wanted;
      return this.#setPrivate(wanted || !this.#takesPlayers(), persist);
    };
    const reserve = room._reserveSeat.bind(room);
    room._reserveSeat = async (...seat) => {
      const [, options, , , reconnect] = seat;
      if (!reconnect && !(watches(options) ? this.#count(true) < this.#seats : this.#takesPlayers()))
        return false;
      const reserving = reserve(...seat);
      this.#list();
      return reserving;
    };
    this.follow(match);
  }

  /** The room's first match, or one that has taken its place. */
  follow(match: Authority): void {
    this.#match = match;
    this.#seats = match.game.definition.maxSpectators ?? 0;
    match.on("seats", this.#list).on("lock", this.#list);
    match.on("patch", () => this.#reserved && this.#list());
    this.#list();
  }

  /** The join options of the reserved seats that have no session yet. */
  #expected(): unknown[] {
    const seats = (this.#room as unknown as Internals)._reservedSeats;
    const seated = new Set([...this.#match.sessions].map(({ sessionId }) => sessionId));
    // Colyseus hides a seat from `Object.keys` while its client joins.
    const ids = Object.getOwnPropertyNames(seats).filter((id) => !seats[id][3] && !seated.has(id));
    return ids.map((id) => seats[id][0]);
  }

  #count(spectators: boolean): number {
    const roles = [
      ...this.#expected().map(watches),
      ...[...this.#match.sessions].map(({ spectator }) => spectator),
    ];
    return roles.filter((spectator) => spectator === spectators).length;
  }

  #takesPlayers(): boolean {
    const players = this.#count(false);
    const deserted = this.#hadPlayers && players === 0;
    return !this.#match.locked && !deserted && players < this.#room.maxClients - this.#seats;
  }

  readonly #list = (): void => {
    const { ended, sessions, roomId } = this.#match;
    if (ended) return;
    this.#hadPlayers ||= [...sessions].some(({ spectator }) => !spectator);
    this.#reserved = this.#expected().length > 0;
    this.#setPrivate(this.#private || !this.#takesPlayers()).catch((error: unknown) =>
      this.#log.error(
        { room: roomId, err: error },
        `matchmaking missed a change of seats: ${messageOf(error)}`,
      ),
    );
  };
}
