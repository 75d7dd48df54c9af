import type { Join } from "../../shared/game/frame.ts";
import { InputQueue } from "./input-queue.ts";
import { restingInput } from "../../shared/game/input.ts";
import type { MatchPlayer } from "../../shared/game/match.ts";
import type { Authority } from "./authority.ts";
import { Sender } from "./sender.ts";

/** A place in the match: a client's or a bot's. */
export abstract class Seat extends Sender implements MatchPlayer {
  readonly sessionId: string;
  readonly bot: boolean;
  readonly auth: unknown;
  readonly spectator: boolean;
  readonly input: InputQueue;
  /** The join that the next tick must apply. */
  join: Join | undefined;
  gone = false;

  constructor(authority: Authority, join: Join, spectator: boolean, auth: unknown) {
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
