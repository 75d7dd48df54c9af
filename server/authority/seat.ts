import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Join } from "../../shared/game/frame.ts";
import type { SavedCommands } from "./command-queue.ts";
import { InputQueue } from "./input-queue.ts";
import { restingInput } from "../../shared/game/input.ts";
import type { MatchPlayer } from "../../shared/game/match.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import { Sender, type SenderHost } from "./sender.ts";
import type { SavedIds } from "./stock-ids.ts";

/** What a seat needs of the authority. */
export interface SeatHost extends SenderHost {
  readonly simulation: Simulation;
  leave(seat: Seat): void;
}

/** A seat as plain data, from which another process can make it again. It holds no secret but `auth`. */
export interface SavedSeat {
  readonly sessionId: string;
  readonly entity: Entity;
  readonly bot: boolean;
  readonly spectator: boolean;
  readonly auth: unknown;
  /** Set if no tick has applied the join yet. */
  readonly join?: Join;
  readonly away: boolean;
  readonly commands: SavedCommands;
  readonly stockIds?: SavedIds;
  /** A bot has none. */
  readonly key?: { readonly hash: string; readonly holder: number };
}

/** A place in the match: a client's or a bot's. */
export abstract class Seat<Host extends SeatHost = SeatHost> extends Sender<Host> {
  readonly sessionId: string;
  readonly bot: boolean;
  readonly auth: unknown;
  readonly spectator: boolean;
  readonly input: InputQueue;
  /** The join that the next tick must apply. */
  join: Join | undefined;
  gone = false;
  /** Whether the simulation was last told of a drop, and not of a return. */
  away = false;
  /** What server code sees of the seat. */
  readonly player: { -readonly [K in keyof MatchPlayer]: MatchPlayer[K] };

  constructor(authority: Host, join: Join, spectator: boolean, auth: unknown) {
    super(authority);
    this.sessionId = join.sessionId;
    this.bot = join.bot;
    this.auth = auth;
    this.spectator = spectator;
    this.player = { sessionId: join.sessionId, entity: 0, bot: join.bot, auth, connected: true };
    this.join = spectator ? undefined : join;
    this.input = new InputQueue(restingInput(authority.game), (input) =>
      authority.simulation.resolveInput(input),
    );
  }

  /** Whether its held input is to be taken as let go. */
  get silent(): boolean {
    return false;
  }

  /** A tick has applied the join. */
  seatAt(entity: Entity): void {
    this.join = undefined;
    this.entity = this.player.entity = entity;
  }

  save(): SavedSeat {
    const { sessionId, entity, bot, spectator, auth, join, away } = this;
    return {
      sessionId,
      entity,
      bot,
      spectator,
      auth,
      ...(join && { join }),
      away,
      commands: this.commands.save(),
    };
  }

  /** Ends the seat, and says why to whoever is in it. */
  abstract close(code: number, reason: string): void;

  protected override obstacle(): [string, string] | undefined {
    if (this.spectator) return ["spectator", "A spectator cannot act."];
    return this.gone ? ["closed", "You have left the match."] : super.obstacle();
  }
}
