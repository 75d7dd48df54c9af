import type { Join } from "../../shared/game/frame.ts";
import { InputQueue } from "./input-queue.ts";
import { restingInput } from "../../shared/game/input.ts";
import type { MatchPlayer } from "../../shared/game/match.ts";
import { Sender, type SenderHost } from "./sender.ts";

/** What a seat needs of the authority. */
export interface SeatHost extends SenderHost {
  leave(seat: Seat): void;
}

/** A place in the match: a client's or a bot's. */
export abstract class Seat<Host extends SeatHost = SeatHost> extends Sender<Host> implements MatchPlayer {
  readonly sessionId: string;
  readonly bot: boolean;
  readonly auth: unknown;
  readonly spectator: boolean;
  readonly input: InputQueue;
  /** The join that the next tick must apply. */
  join: Join | undefined;
  gone = false;

  constructor(authority: Host, join: Join, spectator: boolean, auth: unknown) {
    super(authority);
    this.sessionId = join.sessionId;
    this.bot = join.bot;
    this.auth = auth;
    this.spectator = spectator;
    this.join = spectator ? undefined : join;
    this.input = new InputQueue(restingInput(authority.game));
  }

  /** Whether its held input is to be taken as let go. */
  get silent(): boolean {
    return false;
  }

  /** Ends the seat, and says why to whoever is in it. */
  abstract close(code: number, reason: string): void;

  protected override obstacle(): [string, string] | undefined {
    if (this.spectator) return ["spectator", "A spectator cannot act."];
    return this.gone ? ["closed", "You have left the match."] : super.obstacle();
  }
}
