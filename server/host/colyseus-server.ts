import {
  ErrorCode,
  LocalDriver,
  LocalPresence,
  matchMaker,
  type Room,
  Server,
  type Transport,
} from "@colyseus/core";
import { format } from "node:util";
import type { Log } from "../log.ts";
import { isNoPlace } from "../room/census.ts";
import type { RedisLink } from "./redis.ts";

/** How long Colyseus gets to tidy up after the last match. It would wait for ever for a Redis that is down. */
const TIDY_MS = 2000;

export interface ColyseusOptions {
  readonly name: string;
  readonly room: new () => Room;
  readonly transport: Transport;
  readonly redis: RedisLink | undefined;
  readonly publicAddress: string | undefined;
  readonly log: Log;
}

/** Colyseus logs as to a console, and gives an error as its stack. */
function loggerFor(log: Log): Record<string, (...parts: unknown[]) => void> {
  const at =
    (level: keyof Log) =>
    (...parts: unknown[]): void => {
      const stack = format(...parts);
      const frames = stack.search(/\n\s+at /);
      if (frames < 0) log[level]({ from: "colyseus" }, stack);
      else log[level]({ from: "colyseus", err: { stack: stack.slice(frames + 1) } }, stack.slice(0, frames));
    };
  return { trace() {}, debug() {}, info: at("info"), warn: at("warn"), error: at("error") };
}

/** Of an error in another process, Colyseus passes on the message and loses the status. */
async function withOwnStatus(response: Response): Promise<Response> {
  if (response.status !== ErrorCode.MATCHMAKE_UNHANDLED) return response;
  const { error } = (await response.clone().json()) as { error?: string };
  if (!isNoPlace(error ?? "") && !error?.endsWith("not created: shutting down")) return response;
  return Response.json({ code: 503, error }, { status: 503 });
}

/** Colyseus's matchmaker, with one kind of room, on a port that is open already. */
export class ColyseusServer {
  readonly #server: Server;
  readonly #name: string;
  readonly #redis: RedisLink | undefined;
  #shutdown: Promise<void> | undefined;

  constructor({ name, room, transport, redis, publicAddress, log }: ColyseusOptions) {
    this.#name = name;
    this.#redis = redis;
    this.#server = new Server({
      transport,
      presence: redis ?? new LocalPresence(),
      driver: redis?.driver ?? new LocalDriver(),
      publicAddress,
      logger: loggerFor(log),
      greet: false,
      gracefullyShutdown: false,
    });
    this.#server.define(name, room);
  }

  start(port: number): Promise<void> {
    return this.#server.listen(port);
  }

  matchmake(request: Request): Promise<Response> {
    const answer = this.#server.router.handler(request);
    return this.#redis ? this.#redis.unlessLost(answer.then(withOwnStatus)) : answer;
  }

  /** Takes no more rooms or joins, here or through another process. Matches go on. */
  withdraw(): void {
    this.#shutdown ??= this.#server.gracefullyShutdown(false);
  }

  /** For when every match has ended. */
  async close(): Promise<void> {
    this.withdraw();
    let timer: NodeJS.Timeout | undefined;
    const tidy = await Promise.race([
      this.#shutdown?.then(() => true),
      new Promise((resolve) => (timer = setTimeout(resolve, TIDY_MS, false))),
    ]);
    clearTimeout(timer);
    matchMaker.stats.clearAutoPersistInterval();
    // Rooms that are still closing look their type up.
    if (tidy) matchMaker.removeRoomType(this.#name);
  }
}
