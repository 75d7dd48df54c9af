// Redis holds only copies: each process knows its own rooms. So any command that fails, for whatever cause, starts
// an outage. Reads then refuse the join that needs them, and writes are dropped. A heartbeat finds the end of the
// outage, and writes all that this process knows again before joins are taken.

import { matchMaker, ServerError } from "@colyseus/core";
import { RedisPresence } from "@colyseus/redis-presence";
import { once } from "node:events";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Log } from "../log.ts";
import { type Commands, RedisRooms } from "./redis-rooms.ts";

const CONNECT_MS = 5000;
const COMMAND_MS = 2000;
const HEARTBEAT_MS = 1000;
const UNAVAILABLE = 503;
const NO_REDIS = "the server has lost Redis; try again soon";

const FAIL_AT_ONCE = {
  commandTimeout: COMMAND_MS,
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  autoResendUnfulfilledCommands: false,
  // ioredis would not catch a refusal of its own SUBSCRIBE.
  autoResubscribe: false,
};

/** Not a cluster's, which `open` refuses. */
export type RedisConnection = Extract<ConstructorParameters<typeof RedisPresence>[0], { stream: unknown }>;
type Callback = Parameters<RedisPresence["subscribe"]>[1];

/** Colyseus's presence and driver on one Redis, which may come and go while matches run. */
export class RedisLink extends RedisPresence {
  readonly #commands: Commands = {
    read: (command) =>
      Promise.resolve(command).catch((error: unknown) => {
        this.#fail(error);
        throw new ServerError(UNAVAILABLE, NO_REDIS, { cause: error });
      }),
    write: (command, fallback) => this.#commands.read(command).catch(() => fallback),
  };
  readonly driver = new RedisRooms(this.pub, this.#commands);
  available = true;
  readonly #connections = [this.pub, this.sub];
  readonly #host: string;
  readonly #log: Log;
  readonly #waiting = new Set<(refusal: Response) => void>();
  #failures = 0;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  private constructor(url: string, host: string, log: Log) {
    super(url);
    this.#host = host;
    this.#log = log;
    // Each join that waits for a new room listens to one topic.
    this.setMaxListeners(0);
  }

  /** Rejects with the cause if Redis does not answer, or is a cluster. No message holds the URL's password. */
  static async open(url: string, log: Log): Promise<RedisLink> {
    const parsed = URL.canParse(url) ? new URL(url) : undefined;
    if (parsed === undefined || !/^rediss?:$/.test(parsed.protocol) || parsed.host === "")
      throw new Error("the address of Redis is a URL, such as redis://127.0.0.1:6379");
    const link = new RedisLink(url, parsed.host, log);
    try {
      await link.#connect();
      await link.#refuseCluster();
    } catch (error) {
      link.close();
      throw error;
    }
    for (const connection of link.#connections)
      connection.on("close", () => link.#fail(new Error("the connection closed")));
    link.#beatSoon();
    return link;
  }

  /** The answer to a request for a seat, or status 503 as soon as Redis fails. */
  unlessLost(answer: Promise<Response>): Promise<Response> {
    return new Promise((resolve, reject) => {
      this.#waiting.add(resolve);
      void answer.then(resolve, reject).finally(() => this.#waiting.delete(resolve));
    });
  }

  /** One more connection to the same Redis, whose commands also fail at once. It is the caller's to close. */
  async another(): Promise<RedisConnection> {
    const connection = (this.pub as RedisConnection).duplicate().on("error", () => {});
    try {
      await new Promise((resolve, reject) => connection.once("ready", resolve).once("close", reject));
    } catch {
      connection.disconnect();
      throw new Error(`cannot reach Redis at ${this.#host}: it closed a new connection`);
    }
    return connection;
  }

  // These are the commands that Colyseus's matchmaker gives.

  override subscribe(topic: string, callback: Callback): Promise<this> {
    return this.#commands.write(super.subscribe(topic, callback), this);
  }

  override unsubscribe(topic: string, callback?: Callback): Promise<this> {
    return this.#commands.write(super.unsubscribe(topic, callback), this);
  }

  override publish(topic: string, data: unknown): Promise<void> {
    return this.#commands.write(super.publish(topic, data), undefined);
  }

  override hset(key: string, field: string, value: string): Promise<boolean> {
    return this.#commands.write(super.hset(key, field, value), false);
  }

  override hdel(key: string, field: string): Promise<boolean> {
    return this.#commands.write(super.hdel(key, field), false);
  }

  override hincrbyex(key: string, field: string, by: number, seconds: number): Promise<number> {
    return this.#commands.write(super.hincrbyex(key, field, by, seconds), by);
  }

  override hgetall(key: string): Promise<Record<string, string>> {
    return this.#commands.read(super.hgetall(key));
  }

  /** Colyseus's would wait for a Redis that is down. `close` does its work. */
  override shutdown(): void {}

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    for (const connection of this.#connections) connection.disconnect();
  }

  /** The heartbeat does it, and hears if it fails. */
  protected override resubscribeAll(): void {}

  async #connect(): Promise<void> {
    const signal = AbortSignal.timeout(CONNECT_MS);
    // An outage is logged once, and not at each attempt to end it.
    for (const connection of this.#connections) connection.removeAllListeners("error").on("error", () => {});
    try {
      await Promise.all(this.#connections.map((connection) => once(connection, "ready", { signal })));
    } catch (error) {
      const { code } = error as { code?: string };
      const cause = signal.aborted ? `no answer in ${CONNECT_MS / 1000} s` : messageOf(error) || code;
      throw new Error(`cannot reach Redis at ${this.#host}: ${cause}`, { cause: error });
    }
    for (const connection of this.#connections) Object.assign(connection.options, FAIL_AT_ONCE);
  }

  /** A node that has every slot serves every key, and will do. */
  async #refuseCluster(): Promise<void> {
    const nodes = await this.pub.cluster("NODES").then(String, () => undefined);
    if (nodes === undefined || / myself,master .* 0-16383$/m.test(nodes)) return;
    throw new Error(
      `cannot use Redis at ${this.#host}: it is one node of a Redis Cluster; give a Redis that is not in cluster mode`,
    );
  }

  #fail(error: unknown): void {
    if (this.#closed) return;
    this.#failures++;
    const refusal = { code: UNAVAILABLE, error: NO_REDIS };
    for (const refuse of this.#waiting) refuse(Response.json(refusal, { status: UNAVAILABLE }));
    this.#waiting.clear();
    if (!this.available) return;
    this.available = false;
    const cause = messageOf(error);
    this.#log.error(
      { redis: this.#host },
      `Redis is lost: matches go on, and new joins are refused (${cause})`,
    );
  }

  #beatSoon(): void {
    if (this.#closed) return;
    const beat = (): Promise<void> => this.#commands.write(this.#beat(), undefined);
    this.#timer = setTimeout(() => void beat().then(() => this.#beatSoon()), HEARTBEAT_MS);
  }

  async #beat(): Promise<void> {
    const { state, stats, processId, MatchMakerState } = matchMaker;
    if (matchMaker.presence !== this || state === MatchMakerState.INITIALIZING) return;
    const failures = this.#failures;
    // A write, since a Redis that is read-only or full still answers a ping.
    const leaving = state === MatchMakerState.SHUTTING_DOWN;
    const [forgotten] = await Promise.all([
      leaving ? stats.excludeProcess(processId) : stats.persist(true),
      this.#commands.write(this.sub.ping(), "PONG"),
    ]);
    if (failures !== this.#failures) return this.#reconnect();
    // If the write added this process, Redis has been emptied, or another process took this one for dead.
    if (this.available && !forgotten) return;
    const topics = this.subscriptions.eventNames().map(String);
    await Promise.all([this.driver.relist(), topics.length > 0 && this.sub.subscribe(...topics)]);
    if (this.available || failures !== this.#failures) return;
    this.available = true;
    this.#log.info({ redis: this.#host }, "Redis is back");
  }

  /** A silent socket may never close, and after a failover the name may lead to another Redis. */
  #reconnect(): void {
    for (const connection of this.#connections)
      if ("stream" in connection && connection.status === "ready") connection.stream.destroy();
  }
}
