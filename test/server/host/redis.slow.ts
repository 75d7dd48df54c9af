import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { dirname, join as joinPath } from "node:path";
import arena from "../../../arena/index.ts";
import { clientsOf, served } from "../../in-process.ts";
import { needProgram } from "../../programs.ts";
import { cleanUp, freePort, later, PATIENCE_MS, rollcast, serving, until } from "../../running.ts";
import { startRedis } from "../../redis.ts";
import { matchmake } from "./raw-socket.ts";

const healthOf = async ({ url }): Promise<any> => (await fetch(`${url}/healthz`)).json();

describe("two processes on one Redis", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  /** Each process has one room with one client, who joined it through the other process. */
  async function cluster(test: Mocha.Context, ...flags: string[]) {
    const [program, port] = [needProgram(test, "redis-server"), await freePort()];
    const redis = await startRedis(program, port);
    const servers: any[] = [];
    for (const own of [await freePort(), await freePort()])
      servers.push(
        await serving([
          "--port",
          `${own}`,
          "--redis",
          `redis://127.0.0.1:${port}`,
          "--public-address",
          `127.0.0.1:${own}`,
          ...flags,
        ]),
      );
    const clients: any[] = [];
    await until(async () => {
      const { roomId, publicAddress }: any = await (await matchmake(servers[0].url, "create/arena")).json();
      const i = servers.findIndex(({ url }) => url.endsWith(publicAddress));
      // With a limit of rooms, a request may be refused.
      if (i >= 0) clients[i] ??= await clientsOf(servers[1 - i].endpoint, arena).join({ roomId });
      return clients[0] && clients[1];
    });
    return { redis, servers, clients, restart: () => startRedis(program, port) };
  }

  it("share their rooms, and when one is killed its clients are told, while the other's match and new joins go on", async function () {
    const { servers, clients } = await cluster(this);
    for (const server of servers) assert.equal((await healthOf(server)).clients, 1);
    servers[1].child.kill("SIGKILL");
    const pending = clients[1].cast("ward");
    assert.equal((await clients[0].cast("ward")).ok, true);

    const { join } = clientsOf(servers[0].endpoint, arena);
    await assert.rejects(join({ roomId: clients[1].roomId }), /cannot join arena/);
    for (let i = 0; i < 3; i++) assert.equal((await join()).status, "connected");
    const created: any = await (await matchmake(servers[0].url, "create/arena")).json();
    assert.ok(servers[0].url.endsWith(created.publicAddress));
    assert.equal((await pending).reason, "disconnected");
    assert.match(clients[1].closed.reason, /match is over/);
  });

  it("keep their matches through a restart of Redis, refuse joins meanwhile, and list their rooms again", async function () {
    const { redis, servers, clients, restart } = await cluster(this);
    redis.kill("SIGKILL");
    for (const server of servers) await server.says(/Redis is lost/);
    for (const client of clients) assert.equal((await client.cast("ward")).ok, true);
    assert.equal((await healthOf(servers[0])).status, "no_redis");
    const { join } = clientsOf(servers[0].endpoint, arena);
    await assert.rejects(join(), /has lost Redis/);

    await restart();
    for (const server of servers) await server.says(/Redis is back/);
    for (const client of clients) {
      assert.equal((await join({ roomId: client.roomId })).status, "connected");
      assert.deepEqual([(await client.cast("overdrive")).ok, client.stats.reconnects], [true, 0]);
    }
  });

  it("answer 503 through either once both are full", async function () {
    const { servers } = await cluster(this, "--limit", "rooms=1");
    for (const { url } of servers) {
      const response = await matchmake(url, "create/arena");
      assert.deepEqual(
        [response.status, await response.json()],
        [503, { code: 503, error: "the server is full: it has its limit of 1 rooms" }],
      );
    }
  });

  it("fail at the start if Redis does not answer, and keep its password out of the message", async () => {
    const hangsUp = createServer((socket) => socket.resetAndDestroy());
    await once(hangsUp.listen(0, "127.0.0.1"), "listening");
    later(() => hangsUp.close());
    const address = `127.0.0.1:${(hangsUp.address() as any).port}`;
    const { code, stderr } = await rollcast(["serve", "--port", "0", "--redis", `redis://:sesame@${address}`])
      .ended;
    assert.deepEqual([code, stderr.includes("sesame")], [1, false]);
    assert.match(stderr, new RegExp(`^cannot reach Redis at ${address}: `));
  });
});

describe("a server whose Redis fails", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  async function redisFor(test: Mocha.Context, ...settings: string[]) {
    const [program, port] = [needProgram(test, "redis-server"), await freePort()];
    const child = await startRedis(program, port, "--busy-reply-threshold", "50", ...settings);
    const [cli, at] = [joinPath(dirname(program), "redis-cli"), ["-h", "127.0.0.1", "-p", `${port}`]];
    return {
      child,
      url: `redis://127.0.0.1:${port}`,
      ask: (...words: string[]) => execFileSync(cli, [...at, ...words], { encoding: "utf8" }).trim(),
      begin(...words: string[]) {
        const waiting = spawn(cli, [...at, ...words]);
        later(() => waiting.kill());
      },
    };
  }

  /** Outside a checkout nothing swallows these, and each would end the process. */
  function rejections() {
    const heard: unknown[] = [];
    const hear = (error) => heard.push(error);
    process.on("unhandledRejection", hear);
    later(() => process.off("unhandledRejection", hear));
    return heard;
  }

  const FAULTS: Record<string, { start(redis): unknown; end(redis): unknown; cause: RegExp }> = {
    "busy with a script": {
      async start(redis) {
        redis.begin("eval", "while true do end", "0");
        await until(() => redis.ask("ping").startsWith("BUSY"));
      },
      end: (redis) => redis.ask("script", "kill"),
      cause: /BUSY/,
    },
    "read-only": {
      start: async (redis) => redis.ask("replicaof", "127.0.0.1", new URL(redis.url).port),
      end: (redis) => redis.ask("replicaof", "no", "one"),
      cause: /READONLY/,
    },
    full: {
      start: (redis) => redis.ask("config", "set", "maxmemory", "1"),
      end: (redis) => redis.ask("config", "set", "maxmemory", "0"),
      cause: /OOM/,
    },
    silent: {
      start: (redis) => redis.child.kill("SIGSTOP"),
      end: (redis) => redis.child.kill("SIGCONT"),
      cause: /timed out/,
    },
  };

  for (const [name, { start, end, cause }] of Object.entries(FAULTS)) {
    it(`plays on, refuses joins and says so while Redis is ${name}, and then lists its rooms as they are`, async function () {
      const [redis, unhandled] = [await redisFor(this), rejections()];
      const { url, join, logged, server } = await served(arena, { redis: redis.url });
      const [stays, leaves] = [await join(), await join()];
      const { roomId }: any = await (await matchmake(url, "create/arena")).json();

      await start(redis);
      assert.equal((await matchmake(url, "joinOrCreate/arena")).status, 503);
      assert.equal((await healthOf({ url })).status, "no_redis");
      await leaves.leave();
      server.matches.running.get(roomId)!.end();
      assert.equal((await stays.cast("ward")).ok, true);

      await end(redis);
      await until(async () => (await healthOf({ url })).status === "ok");
      assert.equal(redis.ask("hkeys", "roomcaches"), stays.roomId);
      assert.match(redis.ask("pubsub", "channels"), new RegExp(stays.roomId));
      assert.equal((await join()).roomId, stays.roomId);
      const told = logged.filter((entry) => entry.redis).map(({ message }) => message);
      assert.deepEqual([told.length, told[1], unhandled], [2, "Redis is back", []]);
      assert.match(told[0], cause);
    });
  }

  it("notices a silent Redis with no join to tell it", async function () {
    const redis = await redisFor(this);
    const { url } = await served(arena, { redis: redis.url });
    redis.child.kill("SIGSTOP");
    await until(async () => (await healthOf({ url })).status === "no_redis");
  });

  it("lists its rooms again after Redis was emptied", async function () {
    const redis = await redisFor(this);
    const { roomId } = await (await served(arena, { redis: redis.url })).join();
    redis.ask("flushall");
    await until(() => redis.ask("hkeys", "roomcaches") === roomId);
  });

  it("starts while Redis is full, and takes joins once it is not", async function () {
    const [redis, unhandled] = [await redisFor(this, "--maxmemory", "1"), rejections()];
    const { url, join } = await served(arena, { redis: redis.url });
    await until(async () => (await healthOf({ url })).status === "no_redis");
    redis.ask("config", "set", "maxmemory", "0");
    await until(async () => (await healthOf({ url })).status === "ok");
    assert.deepEqual([(await join()).status, unhandled], ["connected", []]);
  });

  it("refuses a node of a cluster at the start, unless that node has every slot", async function () {
    const redis = await redisFor(this, "--cluster-enabled", "yes", "--cluster-port", `${await freePort()}`);
    redis.ask("cluster", "addslotsrange", "0", "8191");
    await assert.rejects(
      served(arena, { redis: redis.url }),
      /one node of a Redis Cluster; give a Redis that/,
    );
    redis.ask("cluster", "addslotsrange", "8192", "16383");
    await until(() => redis.ask("cluster", "info").includes("cluster_state:ok"));
    assert.equal((await (await served(arena, { redis: redis.url })).join()).status, "connected");
  });
});
