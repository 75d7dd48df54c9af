import { matchMaker } from "@colyseus/core";
import { randomBytes } from "node:crypto";
import { EventEmitter } from "node:events";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Opening } from "../../shared/game/simulation.ts";
import type { SeatClaim } from "../../shared/protocol/seat.ts";
import { show } from "../../shared/text/suggest.ts";
import type { Matches } from "../host/matches.ts";
import type { RedisLink } from "../host/redis.ts";
import type { Limits } from "../limits.ts";
import type { Log } from "../log.ts";
import { census } from "../room/census.ts";
import type { Backend, Holder } from "./backend.ts";
import { buildIdOf } from "./build-id.ts";
import { Claims } from "./claims.ts";
import { FolderBackend } from "./folder.ts";
import { Keeper } from "./keeper.ts";
import { RedisBackend } from "./redis.ts";
import { Resumer } from "./resumer.ts";

/** How often a process looks for matches that no process has. */
const SWEEP_MS = 1000;
/** How long Redis keeps a match whose process has died, beyond the time for which a client asks for it. */
const SPARE_SECONDS = 600;

export interface StoreOptions {
  readonly game: Game;
  /** A folder, or "redis". */
  readonly place: string;
  readonly redis: RedisLink | undefined;
  readonly build: string;
  readonly address: string;
  readonly limits: Limits;
  readonly matches: Matches;
  readonly log: Log;
  opening(): Opening;
}

export interface StoreEvents {
  /** A write that matches waited for took this long. */
  wrote: [ms: number];
  resumed: [result: "whole" | "rewound" | "failed", ms: number];
}

/** Gives the id of the build. Throws if the options for a store are wrong. */
export function checkedBuild(
  game: Game,
  {
    store,
    redis,
    build,
    module,
    log,
  }: Partial<Record<"store" | "redis" | "build" | "module", string>> & { log: Log },
): Promise<string> | string {
  if (typeof store !== "string" || store.trim() === "" || /^\w+:\/\//.test(store))
    throw new Error('the store is a folder, or "redis" for the Redis that is given with --redis');
  if (store === "redis" && redis === undefined)
    throw new Error(
      'the store "redis" needs the URL of a Redis; give it with --redis, or write ./redis for a folder',
    );
  if (store !== "redis" && redis !== undefined)
    throw new Error("processes that share a Redis must keep their matches there; use --store redis");
  if (build !== undefined && (typeof build !== "string" || !/^[!-~]{1,64}$/.test(build)))
    throw new Error(
      `the build is 1 to 64 characters with no spaces, such as a commit's hash, got ${show(build)}`,
    );
  return build ?? buildIdOf(game, module, log);
}

const isPrivate = (roomId: string): boolean =>
  (matchMaker.getLocalRoomById(roomId) as unknown as { _listing?: { private?: boolean } })?._listing
    ?.private === true;

/** Keeps a server's matches, so that they outlive its process, and resumes those of other processes. */
export class MatchStore extends EventEmitter<StoreEvents> {
  readonly #options: StoreOptions;
  readonly #self: Holder;
  readonly #backend: Backend;
  readonly #keeper: Keeper;
  readonly #resumer: Resumer;
  readonly #claims: Claims;
  #timer: NodeJS.Timeout | undefined;
  #stopping = false;
  #handingOver: Promise<void> | undefined;

  private constructor(options: StoreOptions, self: Holder, backend: Backend) {
    super();
    const { game, matches, log, redis, opening } = options;
    const hasRoom = (): boolean => this.#hasRoom;
    const disown = (roomId: string): void => redis?.driver.disown(roomId);
    const resumed = (...event: StoreEvents["resumed"]): void => void this.emit("resumed", ...event);
    const keeper = new Keeper(backend, { log, hasRoom, isPrivate, disown });
    const resumer = new Resumer({ game, self, log, backend, keeper, opening, resumed });
    const peers = backend instanceof RedisBackend ? backend : undefined;
    this.#options = options;
    this.#self = self;
    this.#backend = backend;
    this.#keeper = keeper.on("wrote", (ms) => this.emit("wrote", ms));
    this.#resumer = resumer;
    this.#claims = new Claims({ self, backend, peers, matches, keeper, resumer, hasRoom });
    matches.on("open", (match) => keeper.add(match));
  }

  /** Rejects with the cause if the store cannot be used. */
  static async open(options: StoreOptions): Promise<MatchStore> {
    const { game, place, redis, build, address, limits } = options;
    const self = { id: randomBytes(8).toString("hex"), build, address };
    const backend =
      place === "redis" && redis
        ? new RedisBackend(await redis.another(), game.name, self, limits.reconnectSeconds + SPARE_SECONDS)
        : await FolderBackend.open(place, game.name, self);
    return new MatchStore(options, self, backend);
  }

  get unprotected(): number {
    return this.#keeper.unprotected;
  }

  /** For `/healthz`. */
  get health(): object {
    const { id, build } = this.#self;
    return { store: this.#keeper.failing ? "unprotected" : "ok", build, process: id };
  }

  /** Call it once Colyseus can make rooms. */
  async start(): Promise<void> {
    await this.#claims.listen();
    void this.#sweep();
  }

  /** The answer to a request to reconnect, or undefined if that is Colyseus's to answer. */
  async reconnect(roomId: string, body: unknown): Promise<Response | undefined> {
    const claim = isRecord(body) ? body.reconnectionToken : undefined;
    if (!isRecord(claim) || typeof claim.seat !== "string") return undefined;
    // A store that fails has been logged by the keeper.
    const answer = await this.#claims.answer(roomId, claim as unknown as SeatClaim).catch(() => undefined);
    if (answer === "unknown") return undefined;
    if (answer !== undefined) return Response.json(answer);
    return Response.json(
      { code: 503, error: "the match cannot be reached now; try again soon" },
      { status: 503 },
    );
  }

  /** Takes no more matches. Resolves once those that were on their way here have started. */
  stopTaking(): Promise<void> {
    this.#stopping = true;
    clearTimeout(this.#timer);
    return this.#resumer.idle();
  }

  /** Leaves each match to the next process. One that cannot be stored goes on here. */
  handOver(): Promise<void> {
    return (this.#handingOver ??= this.#handOverAll().finally(() => (this.#handingOver = undefined)));
  }

  async close(): Promise<void> {
    await this.stopTaking();
    await this.#keeper.close();
    await this.#backend.close();
  }

  get #hasRoom(): boolean {
    const { limits, redis } = this.#options;
    const rooms = limits.rooms - this.#resumer.count;
    return (
      !this.#stopping && redis?.available !== false && census.obstacle({ ...limits, rooms }) === undefined
    );
  }

  async #handOverAll(): Promise<void> {
    const { matches, log } = this.#options;
    const moved = await Promise.all(
      [...matches.running.values()].map((match) => this.#keeper.handOver(match)),
    );
    const rooms = moved.filter(Boolean).length;
    if (rooms > 0) log.info({ rooms }, "handed the matches over");
    if (matches.running.size > 0)
      log.warn({ rooms: matches.running.size }, "some matches could not be handed over");
  }

  async #sweep(): Promise<void> {
    const { matches, redis, log } = this.#options;
    // The process that had a match before may take it off Colyseus's list, or list it as its own.
    for (const { roomId, lineage } of matches.running.values())
      if (lineage.resumes > 0) redis?.driver.listAgain(roomId);
    try {
      for (const roomId of await this.#backend.unheld()) {
        const lease = await this.#backend.leaseOf(roomId);
        const isHere = matches.running.has(roomId) || this.#keeper.isEnding(roomId);
        if (lease?.state === "free" && !isHere && this.#hasRoom)
          await this.#resumer.resume(roomId, lease.holder);
      }
    } catch (error) {
      if (!this.#keeper.failing && !this.#stopping && redis === undefined)
        log.warn({}, `the store could not be searched for matches: ${messageOf(error)}`);
    }
    if (!this.#stopping) this.#timer = setTimeout(() => this.#sweep(), SWEEP_MS);
  }
}
