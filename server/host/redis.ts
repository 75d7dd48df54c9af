import { matchMaker } from "@colyseus/core";
import { RedisDriver } from "@colyseus/redis-driver";
import { RedisPresence } from "@colyseus/redis-presence";
import { once } from "node:events";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Log } from "../log.ts";

const CONNECT_MS = 5000;

/** Colyseus's presence and driver on one Redis, which may come and go while matches run. */
export class RedisLink extends RedisPresence {
  readonly driver = new RedisDriver(this.pub);
  readonly #connections = [this.pub, this.sub];

  get available(): boolean {
    return this.#connections.every(({ status }) => status === "ready");
  }

  /** Rejects with the cause if Redis does not answer. No message holds the URL's password. */
  static async open(url: string, log: Log): Promise<RedisLink> {
    const parsed = URL.canParse(url) ? new URL(url) : undefined;
    if (parsed === undefined || !/^rediss?:$/.test(parsed.protocol) || parsed.host === "")
      throw new Error("the address of Redis is a URL, such as redis://127.0.0.1:6379");
    const link = new RedisLink(url);
    const signal = AbortSignal.timeout(CONNECT_MS);
    try {
      await link.#connect(signal);
    } catch (error) {
      link.close();
      const { code } = error as { code?: string };
      const cause = signal.aborted ? `no answer in ${CONNECT_MS / 1000} s` : messageOf(error) || code;
      throw new Error(`cannot reach Redis at ${parsed.host}: ${cause}`, { cause: error });
    }
    link.#watch(parsed.host, log);
    return link;
  }

  /** Colyseus's would wait for a Redis that is down. `close` does its work. */
  override shutdown(): void {}

  close(): void {
    for (const connection of this.#connections) {
      // Colyseus awaits few of its commands, so one that was refused now would end the process.
      for (const queue of ["offlineQueue", "commandQueue"]) Reflect.get(connection, queue)?.clear();
      connection.sendCommand = () => new Promise(() => {});
      connection.disconnect();
    }
  }

  async #connect(signal: AbortSignal): Promise<void> {
    this.driver.shutdown = async () => {};
    for (const connection of this.#connections) {
      // Commands wait out an outage. If they failed, the driver would repeat that failure for ever.
      Object.assign(connection.options, { maxRetriesPerRequest: null });
      // An outage is logged once, and not at each attempt to end it.
      connection.removeAllListeners("error").on("error", () => {});
    }
    await Promise.all(this.#connections.map((connection) => once(connection, "ready", { signal })));
  }

  #watch(host: string, log: Log): void {
    let up = true;
    const check = (): void => {
      if (up === this.available || matchMaker.state === matchMaker.MatchMakerState.SHUTTING_DOWN) return;
      up = !up;
      if (!up) return log.error({ redis: host }, "Redis is lost: matches go on, and new joins are refused");
      // A Redis that has restarted may have forgotten this process and its rooms.
      Promise.all([matchMaker.restoreMissingRoomCaches(), matchMaker.stats.persist(true)]).then(
        () => log.info({ redis: host }, "Redis is back"),
        (error) =>
          log.error({ redis: host, err: error }, `the rooms could not be listed again: ${messageOf(error)}`),
      );
    };
    for (const connection of this.#connections) connection.on("ready", check).on("close", check);
  }
}
