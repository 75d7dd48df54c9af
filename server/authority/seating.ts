import { acceptRecord } from "../../shared/ecs/fields/accept.ts";
import { SystemError, within } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { fingerprintOf } from "../../shared/game/description.ts";
import type { MatchPlayer } from "../../shared/game/match.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { FINGERPRINT_OPTION } from "../../shared/protocol/packets.ts";
import type { Replicator } from "../replication/replicator.ts";
import { type BotHost, BotSeat } from "./bot-seat.ts";
import { DifferentGame } from "./different-game.ts";
import type { HookRunner } from "./hook-runner.ts";
import { Roster } from "./roster.ts";
import type { Seat } from "./seat.ts";
import { Sender } from "./sender.ts";
import { Session, type SessionHost } from "./session.ts";

/** What the seating needs of the authority. */
export type SeatingHost = SessionHost &
  BotHost & {
    readonly hooks: HookRunner;
    readonly replicator: Pick<Replicator, "removeViewer">;
    report(error: unknown): void;
  };

/** Who is in a match: how clients and bots get their seats, and how they lose them. */
export class Seating {
  readonly sessions = new Set<Session>();
  /** Spectators, and players once they have their entity. Until then, one would pass for viewer 0. */
  readonly audience = new Set<Session>();
  readonly roster: Roster;
  readonly #match: SeatingHost;
  readonly #server: Sender;
  #bots = 0;

  constructor(match: SeatingHost) {
    this.#match = match;
    this.#server = new Sender(match);
    this.roster = new Roster(this.#server);
  }

  get players(): readonly MatchPlayer[] {
    return this.roster.seats.filter(({ entity }) => entity !== 0);
  }

  /** The server first, and then every seat. */
  get senders(): readonly Sender[] {
    return [this.#server, ...this.roster.seats];
  }

  join(sessionId: string, joinOptions: unknown, auth: unknown): Session {
    if (this.#match.ended) throw new Error("the match has ended");
    const given = isRecord(joinOptions) ? joinOptions : {};
    const { name, spectators } = this.#match.game.definition;
    if (given.spectator === true && !spectators) throw new Error(`${name} takes no spectators`);
    if ((given[FINGERPRINT_OPTION] ?? fingerprintOf(this.#match.game)) !== fingerprintOf(this.#match.game))
      throw new DifferentGame(this.#match.game);
    const join = { sessionId, options: this.#options(given), bot: false };
    const session = new Session(this.#match, join, given.spectator === true, auth);
    this.sessions.add(session);
    if (session.spectator) this.audience.add(session);
    else session.viewer.joining = true;
    this.roster.add(session);
    return session;
  }

  addBot(joinOptions: Readonly<Record<string, unknown>>): string {
    if (this.#match.game.definition.bot === undefined) throw new Error(`${this.#match.game.name} has no bot`);
    const join = { sessionId: `bot-${this.#bots + 1}`, options: this.#options(joinOptions), bot: true };
    this.#bots++;
    this.roster.add(new BotSeat(this.#match, join, false, undefined));
    return join.sessionId;
  }

  leave(seat: Seat): void {
    if (seat.gone) return;
    seat.gone = true;
    seat.refuseAll("closed", "You have left the match.");
    this.roster.remove(seat);
    this.#match.hooks.noteLeave(seat);
    if (!(seat instanceof Session)) return;
    seat.outbox.flushOutcomes();
    seat.drop();
    this.sessions.delete(seat);
    this.audience.delete(seat);
    this.#match.replicator.removeViewer(seat.viewer);
  }

  runBots(): void {
    if (this.#bots > 0) for (const seat of this.roster.seats) if (seat instanceof BotSeat) this.#think(seat);
  }

  /** A tick has applied the seat's join. */
  seated(seat: Seat): void {
    if (seat.entity === 0) return seat.close(CLOSE.failed, "the game could not seat the player");
    if (seat.gone) return;
    if (seat instanceof Session) {
      this.audience.add(seat);
      Object.assign(seat.viewer, { entity: seat.entity, joining: false });
    }
    this.#match.hooks.joined(seat);
  }

  #think(bot: BotSeat): void {
    try {
      if (!bot.gone) bot.think();
    } catch (error) {
      this.#match.report(new SystemError("bot", bot.sessionId, this.#match.world.tick, error));
      bot.close();
    }
  }

  #options(given: Readonly<Record<string, unknown>>): Record<string, unknown> {
    const fields = this.#match.game.definition.joinOptions ?? {};
    try {
      return acceptRecord(
        fields,
        Object.fromEntries(Object.keys(fields).map((key) => [key, given[key]])),
        true,
      );
    } catch (error) {
      throw within(error, "join options");
    }
  }
}
