import { type Client, ErrorCode, Room, ServerError } from "@colyseus/core";
import { randomBytes } from "node:crypto";
import { WebSocket } from "ws";
import { messageOf } from "../../shared/ecs/errors.ts";
import type { Scene } from "../../shared/ecs/scene-format.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Match, MatchHooks } from "../../shared/game/match.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { Authority } from "../authority/authority.ts";
import type { Session } from "../authority/session.ts";
import type { Limits } from "../limits.ts";
import { CONSOLE_LOG, type Log } from "../log.ts";
import { readSpells } from "../spell-files/index.ts";
import { linkTo } from "./socket-link.ts";
import { ticker } from "./ticker.ts";

/** A join waits for its entity to be in the state, but a paused room must not keep it at the door. */
const ADMISSION_MS = 1000;
/** The most that a WebSocket close frame has room for. */
const REASON_BYTES = 123;
/** Patches follow ticks, so Colyseus's own timer is set to the longest time that it can take. */
const NEVER_MS = 0x7fffffff;

export interface RoomOptions {
  /** Folders of spell files, added to the game's. */
  readonly spells?: readonly string[];
  /** Loaded into each room before `startup`. */
  readonly scene?: Scene;
  /** Every room's seed. By default each has a random one. The seed of secret rolls is always random. */
  readonly seed?: number;
  readonly limits?: Partial<Limits>;
  readonly hooks?: MatchHooks;
  readonly log?: Log;
  /** @internal The command that loads the spells as they are now. */
  readonly currentSpells?: () => { name: string; payload: unknown } | undefined;
  /** @internal Hears of each match before its first tick. If it throws, the room is not made. */
  readonly onMatch?: (authority: Authority) => void;
}

const randomSeed = (): number => Number(randomBytes(8).readBigUInt64LE() >> 11n);

function fitReason(reason: string): string {
  const bytes = new Uint8Array(REASON_BYTES);
  return reason.slice(0, new TextEncoder().encodeInto(reason, bytes).read);
}

/** A Colyseus room around one match. A subclass that overrides one of its methods must call `super`. */
export abstract class GameRoom extends Room {
  override patchRate: number | null = NEVER_MS;
  readonly #game: Game;
  readonly #options: RoomOptions;
  readonly #sessions = new Map<string, Session>();
  #authority!: Authority;

  /** @internal */
  constructor(game: Game, options: RoomOptions) {
    super();
    this.#game = game;
    this.#options = options;
    this.maxClients = game.maxPlayers;
    // Colyseus makes an accessor of it, which can be redefined only if the property was there before.
    Object.defineProperty(this, "state", { value: undefined, configurable: true });
    // Every frame passes the session's checks before Colyseus unpacks it. There is no public hook for that.
    const internals = this as unknown as { _onMessage(client: Client, frame: Uint8Array): void };
    internals._onMessage = (client, frame) => {
      const session = this.#sessions.get(client.sessionId);
      try {
        if (session?.receive(frame))
          (Room.prototype as unknown as typeof internals)._onMessage.call(this, client, frame);
      } catch (error) {
        this.#authority.log.warn(
          { room: this.roomId, err: error },
          `a message could not be handled: ${messageOf(error)}`,
        );
        session?.close(CLOSE.badMessage, "a message could not be handled");
      }
    };
  }

  /** The match, from `onCreate` on. */
  get match(): Match {
    return this.#authority;
  }

  // The parameter is for subclasses. It comes from the first client, so nothing here reads it.
  override onCreate(_options?: unknown): void | Promise<void> {
    const {
      seed = randomSeed(),
      scene,
      limits,
      hooks,
      log = CONSOLE_LOG,
      currentSpells,
      onMatch,
    } = this.#options;
    const spells = currentSpells?.();
    const authority = (this.#authority = new Authority(this.#game, {
      roomId: this.roomId,
      now: () => performance.now(),
      startAt: ticker.startFor(this.#game),
      opening: { seed, secret: randomSeed(), scene, commands: spells ? [spells] : [] },
      limits,
      hooks,
      log,
    }));
    onMatch?.(authority);
    this.#serve(authority);
    // With nothing to encode, this only runs Colyseus's clock and its `afterNextPatch` messages.
    authority.on("patch", () => this.broadcastPatch());
    authority.once("end", (code) => {
      ticker.delete(authority);
      // Each client is being closed with its reason by now.
      setImmediate(() => void this.disconnect(code).catch(() => {}));
    });
    ticker.add(authority);
  }

  override async onJoin(client: Client, options?: unknown, auth?: unknown): Promise<void> {
    let session: Session;
    try {
      session = this.#authority.join(client.sessionId, options, auth);
    } catch (error) {
      throw new ServerError(ErrorCode.APPLICATION_ERROR, messageOf(error));
    }
    this.#sessions.set(client.sessionId, session);
    await new Promise<void>((resolve, reject) => {
      const timer = setTimeout(resolve, ADMISSION_MS);
      session.onClose = (code, reason) => reject(new ServerError(code, reason));
      session.onAdmitted = () => {
        clearTimeout(timer);
        session.onAdmitted = undefined;
        resolve();
      };
    });
    session.onClose = (code, reason) => this.kickClient(client.sessionId, code, fitReason(reason));
  }

  override async onDrop(client: Client): Promise<void> {
    const session = this.#sessions.get(client.sessionId);
    if (session === undefined || session.gone || !session.outbox.connected) return;
    session.drop();
    // If the time runs out, Colyseus calls `onLeave`.
    await this.allowReconnection(client, this.#authority.limits.reconnectSeconds).catch(() => {});
  }

  override onReconnect(client: Client): void | Promise<void> {
    if (this.#sessions.get(client.sessionId)?.gone ?? true)
      throw new ServerError(CLOSE.kicked, "the seat is gone");
  }

  override onLeave(client: Client): void | Promise<void> {
    const session = this.#sessions.get(client.sessionId);
    this.#sessions.delete(client.sessionId);
    if (session) this.#authority.leave(session);
  }

  override onBeforeShutdown(): void {
    this.#authority.close(CLOSE.shutdown, "the server is shutting down");
  }

  override onDispose(): void | Promise<void> {
    this.#authority?.end("every player has left");
  }

  /** Makes the authority's state the room's, and gives it the room's messages. */
  #serve(authority: Authority): void {
    const { replicator } = authority;
    // Assigning it would make a second encoder, which would take the state's changes from ours.
    Object.defineProperty(this, "state", { value: replicator.state, enumerable: true, writable: false });
    this.setSerializer({
      id: "schema",
      reset() {},
      handshake: () => replicator.handshake(),
      applyPatches: () => false,
      getFullState: (client) => {
        const session = client && this.#sessions.get(client.sessionId);
        return session ? session.attach(linkTo(client)) : replicator.fullState(undefined);
      },
    });
    const pass = (client: Client, type: string | number, payload: unknown): void =>
      this.#sessions.get(client.sessionId)?.message(type, payload);
    for (const type of ["input", ...this.#game.commands.map(({ name }) => name)]) {
      this.onMessage(type, (client, payload) => pass(client, type, payload));
    }
    // Without this, Colyseus would disconnect a client for a mistyped command.
    this.onMessage("*", pass);
  }
}

/** The class of a game's rooms, for `server.define(game.name, roomFor(game))`. It reads the spell files now. */
export function roomFor(game: Game, options: RoomOptions = {}): new () => GameRoom {
  // On Node 20, Colyseus's reconnect reads a global that is not there.
  globalThis.WebSocket ??= WebSocket as unknown as typeof globalThis.WebSocket;
  const spells = options.currentSpells ? undefined : readSpells(game, options.spells ?? []);
  return class extends GameRoom {
    constructor() {
      super(game, { currentSpells: () => spells, ...options });
    }
  };
}
