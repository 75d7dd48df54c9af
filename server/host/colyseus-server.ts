import { LocalDriver, LocalPresence, matchMaker, type Room, Server, type Transport } from "@colyseus/core";
import { format } from "node:util";
import type { Log } from "../log.ts";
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

/** Colyseus's matchmaker, with one kind of room, on a port that is open already. */
export class ColyseusServer {
  readonly #server: Server;
  readonly #name: string;
  #shutdown: Promise<void> | undefined;

  constructor({ name, room, transport, redis, publicAddress, log }: ColyseusOptions) {
    this.#name = name;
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
    return this.#server.router.handler(request);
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
