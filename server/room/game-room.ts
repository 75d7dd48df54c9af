import { type Client, CloseCode, ErrorCode, isDevMode, matchMaker, Room, ServerError } from "@colyseus/core";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Match } from "../../shared/game/match.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { PRIVATE_OPTION } from "../../shared/protocol/packets.ts";
import { SEAT_TAKEN, type SeatAnswer } from "../../shared/protocol/seat.ts";
import type { Authority } from "../authority/authority.ts";
import { DifferentGame } from "../authority/different-game.ts";
import type { Answerer } from "../datagrams/server-roads.ts";
import { Session } from "../authority/session.ts";
import type { Limits } from "../limits.ts";
import type { Log } from "../log.ts";
import type { Resumption } from "../saves/resumption.ts";
import { absentClient } from "./absent-client.ts";
import { guardJoins, type StaticAuth } from "./auth.ts";
import { census } from "./census.ts";
import { hookWaits } from "./hook-waits.ts";
import { editFromMonitor, type StatePath } from "./monitor-edit.ts";
import { listMatch } from "./listing.ts";
import { type Door, Place } from "./place.ts";
import { afterLatency, handleFrame } from "./simulated-latency.ts";
import { serveMatch } from "./serve-match.ts";
import { SocketRoads } from "./socket-roads.ts";
import { succeed } from "./succession.ts";
import { ticker } from "./ticker.ts";
import { turnAway } from "./turn-away.ts";

/** Patches follow ticks, so Colyseus's own timer is set to the longest time that it can take. */
const NEVER_MS = 0x7fffffff;
/** The matchmaker answers with an error's code as its HTTP status. */
const UNAVAILABLE = 503;
/** After these, Colyseus's SDK tries to reconnect. After any other, a kept seat would only stand empty. */
const DROPS: readonly number[] = [
  CloseCode.GOING_AWAY,
  CloseCode.NO_STATUS_RECEIVED,
  CloseCode.ABNORMAL_CLOSURE,
  CloseCode.MAY_TRY_RECONNECT,
];
export const SHUTTING_DOWN = "the server is shutting down";
const RESTARTING = "the server is restarting, and devMode cannot restore a match; join again";
/** Where Colyseus's `devMode` lists the rooms that it makes again after a restart. */
const DEV_MODE_ROOMS = "roomhistory";

/** @internal What all the rooms of one class share. */
export interface RoomSetup {
  readonly game: Game;
  readonly limits: Limits;
  readonly log: Log;
  readonly drainSeconds: number;
  /** As the class has it for its static `onAuth`. */
  readonly onAuth: StaticAuth | undefined;
  /** Set if clients are offered datagrams. */
  readonly answer: Answerer | undefined;
  startMatch(roomId: string, from?: Resumption): Authority;
}

/** Colyseus has no public way to these. */
interface Internals {
  _onMessage(client: Client, frame: Uint8Array): void;
  _listing: { clients: number };
  _reservedSeatTimeouts: Record<string, NodeJS.Timeout>;
}

/**
 * The Colyseus room that runs one match. Get the class from `roomFor`. If a subclass overrides a method, it
 * must call `super`.
 */
export abstract class GameRoom extends Room {
  override patchRate: number | null = NEVER_MS;
  readonly #setup: RoomSetup;
  readonly #places = new Map<string, Place>();
  #authority!: Authority;
  #roads: SocketRoads | undefined;
  #drain: NodeJS.Timeout | undefined;
  #replacing = false;

  readonly #door: Door = {
    dispatch: (client, frame) => handleFrame.call(this, client, frame),
    expel: (client, code, reason) => {
      this.kickClient(client.sessionId, code, reason);
      // Colyseus closes the socket only after it has heard from Redis, which may be down.
      client.leave(code, reason);
    },
    cutOff: (client, code, reason) => {
      if (!this.clients.includes(client)) return;
      this.kickClient(client.sessionId, CloseCode.MAY_TRY_RECONNECT);
      client.leave(code, reason);
    },
  };

  /** @internal */
  constructor(setup: RoomSetup) {
    super();
    this.#setup = setup;
    this.maxClients = setup.game.maxPlayers + (setup.game.definition.maxSpectators ?? 0);
    this.seatReservationTimeout = setup.limits.joinSeconds;
    // Colyseus makes an accessor of it, which can be redefined only if the property was there before.
    Object.defineProperty(this, "state", { value: undefined, configurable: true });
    // Every frame passes the session's checks before Colyseus unpacks it.
    (this as unknown as Internals)._onMessage = (client, frame) =>
      afterLatency(this, frame, (arrived) =>
        this.#roads ? this.#roads.receive(client, arrived) : this.#receive(client, arrived),
      );
    // Here, since a subclass need not pass the options on to `super.onCreate`.
    const { onCreate } = this;
    this.onCreate = (options) => {
      if (isRecord(options) && options[PRIVATE_OPTION] === true) void this.setPrivate(true);
      return onCreate.call(this, options);
    };
  }

  /** The room's match. It is available from `onCreate` on. */
  get match(): Match {
    return this.#authority;
  }

  /** Creates the match. It ignores `options`, because they come from the first client. */
  override onCreate(options?: unknown): void | Promise<void>;
  override onCreate(): void {
    const { limits, log, answer } = this.#setup;
    const obstacle = census.obstacle(limits);
    if (obstacle !== undefined) {
      log.warn({}, obstacle);
      throw new ServerError(UNAVAILABLE, obstacle);
    }
    try {
      this.#authority = this.#setup.startMatch(this.roomId);
    } catch (error) {
      log.error({ room: this.roomId, err: error }, `a room could not be created: ${messageOf(error)}`);
      // The cause may name the server's files.
      throw new ServerError(
        ErrorCode.MATCHMAKE_UNHANDLED,
        "the room could not be created; see the server's log",
      );
    }
    serveMatch(
      this,
      () => this.#authority,
      (client) => this.#placeOf(client),
    );
    this.#roads =
      answer &&
      new SocketRoads({
        answer,
        messagesPerSecond: limits.messagesPerSecond,
        traffic: this.#authority.traffic,
        sessionOf: (client) => this.#placeOf(client)?.session,
        receive: (client, frame) => this.#receive(client, frame),
      });
    for (const session of this.#authority.sessions) this.#adopt(session);
    this.#run(this.#authority);
    guardJoins(this, this.#setup.onAuth, limits.joinSeconds);
  }

  override async onJoin(client: Client, options?: unknown, auth?: unknown): Promise<void> {
    let place: Place;
    try {
      // Server code that reserves a seat can choose the session id.
      if (this.#places.has(client.sessionId)) throw new Error("this session is in the room already");
      const session = this.#authority.join(client.sessionId, options, auth);
      place = new Place(session, client, this.#setup.limits, this.#door);
    } catch (error) {
      if (error instanceof DifferentGame) return turnAway(client, error, this.#door);
      throw new ServerError(ErrorCode.APPLICATION_ERROR, messageOf(error));
    }
    this.#places.set(client.sessionId, place);
    census.entered(this.#authority);
    await place.admit();
  }

  override async onDrop(client: Client, code: number = CloseCode.ABNORMAL_CLOSURE): Promise<void> {
    const place = this.#placeOf(client);
    if (!place?.held || place.session.gone || !DROPS.includes(code)) return;
    place.session.drop();
    // Or Colyseus would give up the seat of a client that drops again in the handshake of its reconnect.
    delete (client as { _enqueuedMessages?: unknown })._enqueuedMessages;
    // Colyseus's own timer would outlive a seat that is given up early. Either way, it then calls `onLeave`.
    const reconnection = this.allowReconnection(client, "manual");
    place.keep(() => reconnection.reject?.(false));
    await reconnection.catch(() => {});
  }

  override onReconnect(client: Client): void | Promise<void> {
    const place = this.#placeOf(client);
    if (place === undefined || place.session.gone) throw new ServerError(CLOSE.kicked, "the seat is gone");
    place.connect(client);
  }

  override onLeave(client: Client, code?: number): void | Promise<void>;
  override onLeave(client: Client): void {
    const place = this.#placeOf(client);
    if (place === undefined) return;
    this.#places.delete(client.sessionId);
    place.release();
    this.#authority.leave(place.session);
  }

  override onBeforeShutdown(): void {
    const { drainSeconds } = this.#setup;
    const close = (): void => this.#authority.close(CLOSE.shutdown, SHUTTING_DOWN);
    if (drainSeconds === 0) close();
    else this.#drain = setTimeout(close, Math.min(drainSeconds * 1000, NEVER_MS));
  }

  /** Resolves when the match's hooks have finished. Colyseus's shutdown waits for it. */
  override onDispose(): void | Promise<void>;
  override async onDispose(): Promise<void> {
    clearTimeout(this.#drain);
    // The timers of seats that were never taken would keep the room in memory, and the process alive.
    Object.values((this as unknown as Internals)._reservedSeatTimeouts).forEach(clearTimeout);
    for (const place of this.#places.values()) place.release();
    // The last player's `onLeft` must run before the tick that takes its entity away.
    if (this.#authority?.gate.holding) await Promise.resolve().then(() => this.#authority.gate.passed());
    this.#authority?.endDeserted();
    await hookWaits.of(this.#authority);
    if (isDevMode) await matchMaker.presence.hdel(DEV_MODE_ROOMS, this.roomId);
  }

  /** @internal Goes on from a save under the rules that the setup has now, in this room. Freeze the match first. */
  replaceMatch(from: Resumption): void {
    const { game } = this.#setup;
    const start = (): Authority => (this.#authority = this.#setup.startMatch(this.roomId, from));
    this.#replacing = true;
    try {
      succeed(this.#authority, start, this.#places.values(), this.#door);
    } catch (error) {
      this.disconnect(CLOSE.failed).catch(() => {});
      throw error;
    } finally {
      this.#replacing = false;
    }
    this.maxClients = game.maxPlayers + (game.definition.maxSpectators ?? 0);
    for (const session of this.#authority.sessions)
      if (!this.#places.has(session.sessionId)) this.#adopt(session);
    this.#run(this.#authority);
  }

  /** @internal `devMode` keeps only the state, which is too little to go on from. So the match ends. */
  override onCacheRoom(): void {
    this.#authority.close(CLOSE.shutdown, RESTARTING);
  }

  /** @internal A process that was killed has not taken its rooms off `devMode`'s list. */
  override onRestoreRoom(): void {
    this.#authority.close(CLOSE.shutdown, RESTARTING);
  }

  /** @internal The monitor's editor calls this. */
  _editStateProperty(path: StatePath, value: unknown): Promise<void> {
    return editFromMonitor(this.#authority, path, { value });
  }

  /** @internal The monitor's editor calls this. */
  _deleteStateProperty(path: StatePath): Promise<void> {
    return editFromMonitor(this.#authority, path);
  }

  /** @internal Colyseus would have a reconnect wait until the old socket is found dead. */
  override hasReservedSeat(sessionId: string, reconnectionToken?: string): boolean {
    const reserved = super.hasReservedSeat(sessionId, reconnectionToken);
    // By then the new connection is waiting for the seat.
    if (reserved && reconnectionToken) queueMicrotask(() => this.#takeOver(reconnectionToken));
    return reserved;
  }

  /** @internal Colyseus would leave the old socket open. An object in place of its token claims a seat. */
  override checkReconnectionToken(token: string): string {
    if (isRecord(token)) return this.#claim(token) as unknown as string;
    const sessionId = this.#takeOver(token) ?? super.checkReconnectionToken(token);
    this.#places.get(sessionId)?.session.outbox.stockIds.expectNewClient();
    return sessionId;
  }

  /** It never throws, since Colyseus would put the claim into the text of its own error. */
  #claim(claim: Readonly<Record<string, unknown>>): SeatAnswer {
    const found = this.#authority.seating.claim(claim);
    if (!(found instanceof Session)) return found;
    const { client } = this.#places.get(found.sessionId) as Place;
    // A client's own claim can arrive late, after a second one has succeeded. That must not end it.
    this.#door.cutOff(
      client,
      claim.holder === undefined ? CLOSE.takenOver : CloseCode.MAY_TRY_RECONNECT,
      SEAT_TAKEN,
    );
    return { sessionId: found.sessionId, ticket: client.reconnectionToken };
  }

  /** Drops the connection that holds this token, if one does, and gives its session id. */
  #takeOver(token: string): string | undefined {
    const old = this.clients.find((client) => client.reconnectionToken === token);
    if (old) this.#door.cutOff(old, CLOSE.kicked, "another connection has taken over the seat");
    return old?.sessionId;
  }

  /** Keeps the seat of a session that the match had when it started here. */
  #adopt(session: Session): void {
    const place = new Place(session, absentClient(session), this.#setup.limits, this.#door);
    this.#places.set(session.sessionId, place);
    this.clients.push(place.client);
    (this as unknown as Internals)._listing.clients++;
    place.adopt();
  }

  /** After a reconnect, Colyseus gives the old client the new one's `ref`. */
  #placeOf(client: Client): Place | undefined {
    const place = this.#places.get(client.sessionId);
    return place?.client.ref === client.ref ? place : undefined;
  }

  #receive(client: Client, frame: Uint8Array): void {
    const place = this.#placeOf(client);
    try {
      place?.receive(frame);
    } catch (error) {
      this.#setup.log.warn(
        { room: this.roomId, err: error },
        `a message could not be handled: ${messageOf(error)}`,
      );
      place?.session.close(CLOSE.badMessage, "a message could not be handled");
    }
  }

  /** Ticks the match until it ends, and then ends the room. */
  #run(authority: Authority): void {
    census.add(authority);
    if (authority.sessions.size > 0) census.entered(authority);
    ticker.add(authority);
    listMatch(this, authority, this.#setup.log);
    // With nothing to encode, this only runs Colyseus's clock and its `afterNextPatch` messages.
    authority.on("patch", () => this.broadcastPatch());
    // First, so that no listener which throws can keep the room.
    authority.prependOnceListener("end", (code) => {
      census.delete(authority);
      ticker.delete(authority);
      if (this.#replacing) return;
      // Or a player who goes straight on to the next match would be given a seat in this one.
      this.lock().catch(() => {});
      const close = (closeCode: number) => (): void =>
        void setImmediate(async () => {
          try {
            await this.disconnect(closeCode);
          } catch {
            // A subclass's `onCreate` is still running. The room takes no join, so Colyseus will dispose of it.
          }
        });
      authority.gate.pass(close(code), close(CLOSE.moved));
    });
  }
}
