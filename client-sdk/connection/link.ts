import type { ClientStats } from "../stats.ts";
import type { SeatClaim, SeatRefusal } from "../../shared/protocol/seat.ts";

/** What a link tells the client. */
export interface LinkEvents {
  /** The link keeps `channel` up to date, and adds the bytes of its repeats. */
  readonly stats: ClientStats;
  /** A connection is ready for a hello: the first, or one after a drop. */
  open(): void;
  /** A frame has come in. Tells whether it was Rollcast's, and so is not for Colyseus. */
  receive(frame: Uint8Array): boolean;
  /** The connection is lost, and the link is trying for another. */
  drop(): void;
  /** What to show for the seat on a reconnect. Undefined until the first welcome. */
  claim(): SeatClaim | undefined;
  /** A try to reconnect has failed. Gives why the link must close, unless the server may still keep the seat. */
  missed(refusal?: SeatRefusal): SeatRefusal | undefined;
  close(code: number, reason: string): void;
}

/** The way to a room: Colyseus's SDK over a socket, or a test's network in memory. */
export interface Link {
  readonly roomId: string;
  readonly sessionId: string;
  listen(events: LinkEvents): void;
  /** A frame that cannot be sent is dropped. */
  send(frame: Uint8Array): void;
  /** Gives up a connection that has gone silent, and tries for another. */
  reconnect(): void;
  /** Leaves the room. `close` follows. */
  leave(): void;
}
