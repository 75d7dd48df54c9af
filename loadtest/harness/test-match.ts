import { Client } from "../../client-sdk/client.ts";
import { type NetworkConditions, networkOf } from "../../client-sdk/connection/delay-line.ts";
import { explainDifference } from "../../client-sdk/connection/difference.ts";
import type { PredictionOptions } from "../../client-sdk/engine.ts";
import { Authority } from "../../server/authority/authority.ts";
import { DifferentGame } from "../../server/authority/different-game.ts";
import { Session } from "../../server/authority/session.ts";
import type { Limits } from "../../server/limits.ts";
import { readSpells } from "../../server/spell-files/index.ts";
import type { Fields } from "../../shared/ecs/fields/field.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import type { Scene } from "../../shared/ecs/reflect/scene-format.ts";
import type { World } from "../../shared/ecs/world.ts";
import { fingerprintOf } from "../../shared/game/description.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Match, MatchHooks } from "../../shared/game/match.ts";
import { FINGERPRINT_OPTION } from "../../shared/protocol/packets.ts";
import { MemoryLink } from "./memory-link.ts";
import { MemoryRoads } from "./memory-roads.ts";
import { checkHooks } from "../../shared/game/check-options.ts";
import { warnOfUnknown } from "../../shared/text/warnings.ts";

/** The clock moves in steps of at most this many milliseconds. */
const STEP_MS = 4;
const DEFAULT_PATIENCE_MS = 10_000;

/** Options for `new TestMatch`. */
export interface TestMatchOptions extends Partial<NetworkConditions> {
  /** The seed of the game's rolls, the bots, the jitter and the losses. The same seed gives the same match. */
  readonly seed?: number;
  /** Folders of spell files to load, in addition to the game's. */
  readonly spells?: readonly string[];
  readonly scene?: Scene;
  readonly limits?: Partial<Limits>;
  readonly hooks?: MatchHooks;
  /** Offer datagrams to clients, as `serve --udp` does. They are simulated, so you need no library. */
  readonly udp?: boolean;
  /** The tick to start counting from. */
  readonly tick?: number;
  /** Called for errors that a real server or client would log. By default, `advance` throws them. */
  readonly onError?: (error: unknown) => void;
}

/** Options for `TestMatch.join`. */
export interface TestJoinOptions<Input extends Fields = Fields>
  extends PredictionOptions, Partial<NetworkConditions> {
  readonly joinOptions?: Readonly<Record<string, unknown>>;
  readonly spectator?: boolean;
  /** Take back a seat, given an earlier `client.seat`. */
  readonly seat?: string;
  /** The player's `auth` in hooks. It stands in for the result of `onAuth`. */
  readonly auth?: unknown;
  /** Let the game's bot play this client. */
  readonly bot?: boolean;
  /** A different build of the game for this client. By default it uses the server's. */
  readonly game?: Game<Input>;
}

/** What `TestMatch.join` returns: a real `Client`, with methods that simulate connection problems. */
export type TestClient<Input extends Fields = Fields> = Client<Input> & {
  /** Holds up all traffic for `ms`, as a lost packet does on TCP. */
  stall(ms: number): void;
  /** Cuts the connection, and loses the packets in flight. The client reconnects after `ms`. */
  drop(ms?: number): void;
  /** Loses every datagram for `ms`. The WebSocket keeps working. */
  blockDatagrams(ms: number): void;
  /** Ends the client without telling the server, like a closed or reloaded page. The server keeps its seat. */
  closePage(): void;
  /** Pauses the client for `ms`, like a hidden browser tab. Its incoming packets wait. */
  suspend(ms: number): void;
  /** Stops the game's bot, and resets the input. */
  stopBot(): void;
  /** @internal */
  readonly link: MemoryLink;
};

/**
 * Runs a server and its clients in memory, for tests. Time passes only when the test advances it. Packets go
 * through the real encoder.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import arena from "rollcast/arena";
 * import { TestMatch } from "rollcast/testing";
 *
 * const match = new TestMatch(arena, { latency: 100 });
 * const client = match.join();
 * client.setInput({ x: 1 });
 * match.advance(1000);
 * assert.equal(client.stats.desyncs, 0);
 * ```
 */
export class TestMatch<Input extends Fields = Fields> {
  /** @internal */
  readonly authority: Authority;
  readonly #game: Game<Input>;
  readonly #options: TestMatchOptions;
  #clients: { client: TestClient<Input>; wakeAt: number }[] = [];
  #faults: unknown[] = [];
  #now = 0;
  #joins = 0;

  constructor(game: Game<Input>, options: TestMatchOptions = {}) {
    const { seed = 0, spells = [], scene, limits, hooks, tick } = options;
    // prettier-ignore
    warnOfUnknown("option of TestMatch", options, {
      seed: 1, spells: 1, scene: 1, limits: 1, hooks: 1, udp: 1, tick: 1, onError: 1, latency: 1, jitter: 1, loss: 1,
    }, { onAuth: "a TestMatch has no authentication, so give join an auth" });
    checkHooks(hooks);
    const load = readSpells(game, spells);
    const seats = new Roll(seed, ["seats"]);
    this.#game = game;
    this.#options = options;
    this.authority = new Authority(game, {
      roomId: "test",
      now: () => this.#now,
      log: { info() {}, warn() {}, error: ({ err }) => this.#fault(err) },
      opening: {
        seed,
        secret: new Roll(seed, ["secret"]).int(1, 2 ** 32),
        tick,
        scene,
        commands: load ? [load] : [],
      },
      limits,
      hooks,
      secretBytes: (count) => Buffer.from(Array.from({ length: count }, () => seats.int(0, 255))),
    });
  }

  /** The match, as server code sees it. */
  get server(): Match {
    return this.authority;
  }

  /** The server's world. A test may change it between ticks, to set up a situation. */
  get world(): World {
    return this.authority.world;
  }

  /** Milliseconds since the start. */
  get now(): number {
    return this.#now;
  }

  /**
   * Adds a client, and runs the match until it has joined. The client verifies checksums unless you set
   * `verify: false`.
   */
  join(options: TestJoinOptions<Input> = {}): TestClient<Input> {
    // prettier-ignore
    warnOfUnknown("option of join", options, {
      joinOptions: 1, spectator: 1, seat: 1, auth: 1, bot: 1, game: 1, latency: 1, jitter: 1, loss: 1, predict: 1,
      inputDelay: 1, history: 1, verify: 1, remembered: 1,
    });
    const { seed = 0 } = this.#options;
    const {
      game = this.#game,
      latency = this.#options.latency ?? 0,
      jitter = this.#options.jitter ?? 0,
      loss = this.#options.loss,
    } = options;
    const sessionId = `client-${++this.#joins}`;
    const joinOptions = {
      ...options.joinOptions,
      spectator: options.spectator,
      [FINGERPRINT_OPTION]: fingerprintOf(game),
    };
    const network = networkOf({ latency, jitter, loss });
    const roll = new Roll(seed, ["network", sessionId]);
    const link = new MemoryLink(
      this.authority,
      options.seat === undefined
        ? this.#seat(game, sessionId, joinOptions, options.auth)
        : this.#takeSeat(game, options.seat),
      network,
      () => roll.float(),
    );
    const roads = this.#options.udp
      ? new MemoryRoads(
          () => this.#now,
          network,
          () => roll.float(),
        )
      : undefined;
    link.roads = roads;
    let stopBot = (): void => {};
    const client: TestClient<Input> = Object.assign(
      new Client(game, link, () => this.#now, network, { verify: true, ...options }),
      {
        link,
        stall: (ms: number) => {
          for (const line of [link.up, link.down]) line.stall(this.#now + ms);
          client.blockDatagrams(ms);
        },
        blockDatagrams: (ms: number) => roads?.block(ms),
        drop: (ms = 100) => link.drop(ms),
        closePage: () => link.vanish(),
        suspend: (ms: number) => {
          link.down.stall((entry.wakeAt = this.#now + ms));
          roads?.clientTimers.hold(entry.wakeAt);
        },
        stopBot: () => {
          stopBot();
          client.setInput(game.input.layout.template as never);
        },
      },
    );
    const entry = { client, wakeAt: 0 };
    client.on("error", (error) => this.#fault(error));
    this.#clients.push(entry);
    link.listen(client.engine);
    this.until(() => client.status !== "connecting");
    if (client.closed) throw new Error(`cannot join ${game.name}: ${client.closed.reason}`);
    if (options.bot) {
      const think = game.definition.bot?.(client as Client, new Roll(seed, ["bot", sessionId]));
      if (think === undefined) throw new Error(`${game.name} has no bot`);
      stopBot = client.on("tick", think);
    }
    return client;
  }

  /** Advances the server, the network and every client by `ms` milliseconds. */
  advance(ms: number): void {
    for (const end = this.#now + ms; this.#now < end;) this.#step(end);
  }

  /**
   * Runs the match until `condition` is true. Throws if that takes longer than `ms`, which is 10,000 by
   * default.
   */
  until(condition: () => unknown, ms = DEFAULT_PATIENCE_MS): void {
    for (const end = this.#now + ms; !condition(); this.#step(end)) {
      if (this.#now >= end) throw new Error(`still false after ${ms} ms of the match: ${String(condition)}`);
    }
  }

  /** Runs the match until a promise settles, such as a command's, and returns its result. */
  async settle<T>(promise: Promise<T>, ms = DEFAULT_PATIENCE_MS): Promise<T> {
    let settled = false;
    const done = (): boolean => (settled = true);
    promise.then(done, done);
    for (const end = this.#now + ms; ; this.#step(end)) {
      // A turn of the event loop, so that a chain of promises of any length can finish.
      await new Promise(setImmediate);
      if (settled) return promise;
      if (this.#now >= end) throw new Error(`the promise has not settled after ${ms} ms of the match`);
    }
  }

  #seat(game: Game<Input>, sessionId: string, joinOptions: { spectator?: boolean }, auth: unknown): Session {
    const obstacle = this.#obstacle(joinOptions.spectator === true);
    if (obstacle) throw new Error(`cannot join ${game.name}: ${obstacle}`);
    try {
      return this.authority.join(sessionId, joinOptions, auth);
    } catch (error) {
      if (!(error instanceof DifferentGame)) throw error;
      throw new Error(`cannot join ${game.name}: ${explainDifference(game, error.different)}`, {
        cause: error,
      });
    }
  }

  /** Seats are counted only in a game that sets `maxSpectators`. */
  #obstacle(spectator: boolean): string | undefined {
    const { locked, sessions, game } = this.authority;
    const { maxSpectators } = game.definition;
    if (locked && !(spectator && maxSpectators !== undefined)) return "the match is locked";
    if (maxSpectators === undefined) return undefined;
    const taken = [...sessions].filter((each) => each.spectator === spectator).length;
    return taken < (spectator ? maxSpectators : game.maxPlayers) ? undefined : "the match is full";
  }

  #takeSeat(game: Game<Input>, seat: string): Session {
    const found = this.authority.seating.claim({ seat, fingerprint: fingerprintOf(game) });
    if (!(found instanceof Session)) {
      const reason = found.different ? explainDifference(game, found.different) : found.reason;
      throw Object.assign(new Error(`cannot join ${game.name}: ${reason}`), { code: found.code });
    }
    for (const { client } of this.#clients) if (client.sessionId === found.sessionId) client.link.takenOver();
    return found;
  }

  #fault(error: unknown): void {
    if (this.#options.onError) this.#options.onError(error);
    else this.#faults.push(error);
  }

  /** Moves the clock to the next thing that is due. */
  #step(limit: number): void {
    const { authority } = this;
    let next = Math.min(
      limit,
      this.#now + STEP_MS,
      authority.ended || authority.gate.stopsTicks ? Infinity : authority.clock.dueAt(authority.nextTick),
    );
    for (const { client } of this.#clients)
      next = Math.min(
        next,
        client.link.up.nextAt,
        client.link.down.nextAt,
        client.link.roads?.nextAt ?? Infinity,
      );
    const now = (this.#now = Math.max(this.#now, next));
    for (const { client } of this.#clients) {
      client.link.roads?.run();
      client.link.up.deliver(now);
    }
    if (!authority.ended) authority.update();
    for (const entry of this.#clients) {
      const { link, engine } = entry.client;
      link.tend();
      link.down.deliver(now);
      if (now >= entry.wakeAt) entry.wakeAt = now + engine.update();
    }
    if (this.#faults.length > 0) throw this.#faults.splice(0)[0];
  }
}
