import { acceptRecord } from "../../shared/ecs/fields/accept.ts";
import { SystemError, within } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Roll } from "../../shared/ecs/schedule/random.ts";
import { fingerprintOf } from "../../shared/game/description.ts";
import type { Game } from "../../shared/game/game.ts";
import type { MatchPlayer } from "../../shared/game/match.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { FINGERPRINT_OPTION } from "../../shared/protocol/packets.ts";
import { NO_SUCH_SEAT, SEAT_EXPIRED, SEAT_TAKEN, type SeatRefusal } from "../../shared/protocol/seat.ts";
import type { Replicator } from "../replication/replicator.ts";
import type { Company } from "../saves/resumption.ts";
import { type BotHost, BotSeat } from "./bot-seat.ts";
import { DifferentGame } from "./different-game.ts";
import type { HookRunner } from "./hook-runner.ts";
import { type Gathered, Roster } from "./roster.ts";
import type { Seat } from "./seat.ts";
import { hashOfSeat, SeatKey } from "./seat-key.ts";
import { Sender } from "./sender.ts";
import { Session, type SessionHost } from "./session.ts";

const BOT_PREFIX = "bot-";

/** What the seating needs of the authority. */
export type SeatingHost = SessionHost &
  BotHost & {
    readonly hooks: HookRunner;
    readonly roomId: string;
    readonly secretBytes: ((count: number) => Buffer) | undefined;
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

  constructor(match: SeatingHost, game: Game) {
    this.#match = match;
    this.#server = new Sender(match);
    // Secret, so that no client can work out the ticks at which it would go first.
    const shuffle = (tick: number): Roll => match.world.random.secretRoll("rollcast:order", tick);
    this.roster = new Roster(this.#server, game.definition.commandOrder === "shuffled" ? shuffle : undefined);
  }

  get players(): readonly MatchPlayer[] {
    return this.roster.seats.filter(({ entity }) => entity !== 0).map(({ player }) => player);
  }

  get spectators(): readonly MatchPlayer[] {
    return this.roster.seats.filter(({ spectator }) => spectator).map(({ player }) => player);
  }

  /** The server first, and then every seat. */
  get senders(): readonly Sender[] {
    return [this.#server, ...this.roster.seats];
  }

  /** Entity 0 is the server. */
  senderOf(player: Entity): Sender | undefined {
    return player === 0 ? this.#server : this.roster.seats.find(({ entity }) => entity === player);
  }

  join(sessionId: string, joinOptions: unknown, auth: unknown): Session {
    if (this.#match.ended) throw new Error("the match has ended");
    const given = isRecord(joinOptions) ? joinOptions : {};
    const { name, spectators, maxSpectators = 0 } = this.#match.game.definition;
    if (given.spectator === true && !spectators && maxSpectators === 0)
      throw new Error(`${name} takes no spectators`);
    if ((given[FINGERPRINT_OPTION] ?? fingerprintOf(this.#match.game)) !== fingerprintOf(this.#match.game))
      throw new DifferentGame(this.#match.game);
    const join = { sessionId, options: this.#options(given), bot: false };
    const key = SeatKey.create(this.#match.roomId, this.#match.secretBytes);
    return this.#add(new Session(this.#match, join, given.spectator === true, auth, key));
  }

  /** Finds the session that a client's `SeatClaim` is for, and keeps it until the client has had time to connect. */
  claim(claim: Readonly<Record<string, unknown>>): Session | SeatRefusal {
    const { game, clock, limits } = this.#match;
    const { seat, holder, fingerprint = fingerprintOf(game) } = claim;
    const hash = typeof seat === "string" && hashOfSeat(seat);
    const session = [...this.sessions].find(({ key }) => key.hash === hash);
    if (session === undefined) return { code: CLOSE.noSeat, reason: NO_SUCH_SEAT };
    if (typeof holder === "number" && holder < session.key.holder)
      return { code: CLOSE.takenOver, reason: SEAT_TAKEN };
    if (fingerprint !== fingerprintOf(game)) {
      const { code, message, different } = new DifferentGame(game);
      return { code, reason: message, different };
    }
    if (typeof holder !== "number") session.key.holder++;
    if (claim.sameClient !== true) session.outbox.stockIds.expectNewClient();
    session.key.shown(seat as string);
    session.drop();
    session.keptUntil = Math.max(session.keptUntil, clock.now() + limits.joinSeconds * 1000);
    this.#match.emit("seats");
    return session;
  }

  /** Gives up the seats of clients that have been away too long. */
  expire(now: number): void {
    const { seats } = this.roster;
    for (let i = 0; i < seats.length; i++) {
      const seat = seats[i];
      if (seat instanceof Session && now > seat.keptUntil) seat.close(CLOSE.noSeat, SEAT_EXPIRED);
    }
  }

  /** Call it between ticks. */
  save(): Omit<Company, "locked"> {
    const { seats, leaves } = this.roster;
    const serverId = this.#server.commands.unnamed;
    return { seats: seats.map((seat) => seat.save()), leaves: [...leaves], serverId, bots: this.#bots };
  }

  /** Makes saved seats again, in a match that has their world. Each client counts as dropped from now. */
  restore({ seats, leaves, serverId, bots }: Company): void {
    this.roster.leaves.push(...leaves);
    this.#server.commands.unnamed = serverId;
    this.#bots = bots;
    for (const saved of seats) {
      // Its client was never told its secret, and cannot come back.
      if (saved.join && !saved.bot) continue;
      const { sessionId, bot, spectator, auth, key, join = { sessionId, options: {}, bot } } = saved;
      const seat = key
        ? new Session(this.#match, join, spectator, auth, new SeatKey(key.hash, key.holder))
        : new BotSeat(this.#match, join, false, auth);
      if (seat instanceof Session) seat.drop();
      if (seat instanceof Session && saved.stockIds) seat.outbox.stockIds.restore(saved.stockIds);
      seat.away = saved.away;
      seat.commands.restore(saved.commands);
      if (saved.entity !== 0) seat.seatAt(saved.entity);
      this.#add(seat);
      if (saved.entity === 0) continue;
      // The world may still hold the input from before.
      seat.input.add(seat.input.latest, this.#match.nextTick);
      this.#admit(seat);
      this.#match.hooks.adopt(seat.player);
    }
  }

  addBot(joinOptions: Readonly<Record<string, unknown>>): string {
    if (this.#match.game.definition.bot === undefined) throw new Error(`${this.#match.game.name} has no bot`);
    const join = { sessionId: BOT_PREFIX + (this.#bots + 1), options: this.#options(joinOptions), bot: true };
    this.#bots++;
    this.#add(new BotSeat(this.#match, join, false, undefined));
    return join.sessionId;
  }

  leave(seat: Seat): void {
    if (seat.gone) return;
    seat.gone = true;
    seat.refuseAll("closed", "You have left the match.");
    this.roster.remove(seat);
    this.#match.hooks.noteLeave(seat.player);
    if (seat instanceof Session) this.#disconnect(seat);
    this.#match.emit("seats");
  }

  runBots(): void {
    if (this.#bots > 0) for (const seat of this.roster.seats) if (seat instanceof BotSeat) this.#think(seat);
  }

  /** Tells server code what a tick's frame did to the seats. */
  tell({ moved }: Gathered): void {
    for (const { player, away } of moved) this.#match.hooks.moved(player, away ? "onDropped" : "onReturned");
  }

  /** A tick has applied the seat's join. */
  seated(seat: Seat): void {
    if (seat.entity === 0) return seat.close(CLOSE.failed, "the game could not seat the player");
    if (seat.gone) return;
    this.#admit(seat);
    this.#match.hooks.joined(seat.player);
  }

  #add<S extends Seat>(seat: S): S {
    if (seat instanceof Session) {
      this.sessions.add(seat);
      if (seat.spectator) this.audience.add(seat);
      else seat.viewer.joining = true;
    }
    this.roster.add(seat);
    this.#match.emit("seats");
    return seat;
  }

  #admit(seat: Seat): void {
    if (!(seat instanceof Session)) return;
    this.audience.add(seat);
    Object.assign(seat.viewer, { entity: seat.entity, joining: false });
  }

  #disconnect(seat: Session): void {
    seat.outbox.flushOutcomes();
    seat.drop();
    this.sessions.delete(seat);
    this.audience.delete(seat);
    this.#match.replicator.removeViewer(seat.viewer);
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
