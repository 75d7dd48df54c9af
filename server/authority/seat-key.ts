import { createHash, randomBytes } from "node:crypto";
import { seatOf } from "../../shared/protocol/seat.ts";

export const hashOfSeat = (seat: string): string => createHash("sha256").update(seat).digest("base64url");

/** What a client must show to take its seat back. Only `hash` and `holder` may be stored. */
export class SeatKey {
  readonly hash: string;
  /** How many clients have had the seat. A client that reconnects names its own number. */
  holder: number;
  #seat: string | undefined;

  constructor(hash: string, holder: number) {
    this.hash = hash;
    this.holder = holder;
  }

  static create(roomId: string, secretBytes: (count: number) => Buffer = randomBytes): SeatKey {
    const seat = seatOf(roomId, secretBytes(24).toString("base64url"));
    const key = new SeatKey(hashOfSeat(seat), 0);
    key.#seat = seat;
    return key;
  }

  /** The text for the seat's own client. A key that was restored has it only once a client has shown it. */
  reveal(): string | undefined {
    return this.#seat;
  }

  shown(seat: string): void {
    this.#seat = seat;
  }
}
