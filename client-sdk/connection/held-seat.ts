import { fingerprintOf } from "../../shared/game/description.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Welcome } from "../../shared/protocol/packets.ts";
import type { SeatClaim } from "../../shared/protocol/seat.ts";

/** The server hears of a drop a little later than the client may. */
const MARGIN_MS = 50;

/** The client's seat, and how long the server keeps it. Real links and test links give up by this one rule. */
export class HeldSeat {
  text = "";
  #holder = 0;
  #keptMs = Infinity;
  #droppedAt: number | undefined;

  welcomed({ seat = this.text, holder, reconnectSeconds }: Welcome): void {
    this.text = seat;
    this.#holder = holder;
    this.#keptMs = reconnectSeconds * 1000 + MARGIN_MS;
    this.#droppedAt = undefined;
  }

  dropped(now: number): void {
    this.#droppedAt ??= now;
  }

  expired(now: number): boolean {
    return now - (this.#droppedAt ?? now) > this.#keptMs;
  }

  claim(game: Game): SeatClaim | undefined {
    return this.text
      ? { seat: this.text, holder: this.#holder, fingerprint: fingerprintOf(game) }
      : undefined;
  }
}
