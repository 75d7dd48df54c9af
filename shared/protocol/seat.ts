// A seat is taken back in two steps, so that its secret is in no URL:
//
//   1. POST /matchmake/reconnect/ROOM_ID  { reconnectionToken: SeatClaim }  gives  { sessionId: SeatAnswer, ... }
//   2. The socket opens with the answer's session id, and with its ticket as Colyseus's `reconnectionToken`.
//
// That route passes a lock, works in any Colyseus app, and finds the process that has the room.

import type { Different } from "./packets.ts";

/** The type of a stock client's request for its seat, and of the answer. */
export const SEAT_TYPE = "__seat";

export interface SeatClaim {
  readonly seat: string;
  /** From the welcome, for a client that reconnects. A claim without it takes the seat over. */
  readonly holder?: number;
  /** From a stock client whose command ids go on, so that even its first is not taken for a new client's. */
  readonly sameClient?: boolean;
  /** Of the client's build of the game. */
  readonly fingerprint?: number;
}

export interface SeatRefusal {
  readonly code: number;
  readonly reason: string;
  /** The client has another build. Its seat still waits. */
  readonly different?: Different;
}

/** The ticket opens one socket. */
export type SeatAnswer = { readonly sessionId: string; readonly ticket: string } | SeatRefusal;

export const SEAT_TAKEN = "another client has taken over the seat";
export const NO_SUCH_SEAT = "the room has no such seat: it is wrong, or was given up";
export const SEAT_EXPIRED = "the seat was not kept that long";

export const seatOf = (roomId: string, secret: string): string => `${roomId}:${secret}`;

/** Undefined if `seat` is not in the form that `seatOf` gives. */
export function roomOfSeat(seat: unknown): string | undefined {
  return typeof seat === "string" ? /^([^:/?#]+):[\w-]{32}$/.exec(seat)?.[1] : undefined;
}
