import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import arena from "../../../arena/index.ts";
import { clientsOf } from "../../in-process.ts";
import { needProgram } from "../../programs.ts";
import {
  cleanUp,
  freePort,
  later,
  PATIENCE_MS,
  rollcast,
  scratchFolder,
  serving,
  until,
} from "../../running.ts";
import { matchmake } from "./raw-socket.ts";

async function startRedis(program: string, port: number) {
  const redis = spawn(program, [
    "--bind",
    "127.0.0.1",
    "--port",
    String(port),
    "--save",
    "",
    "--dir",
    scratchFolder(),
  ]);
  later(() => redis.kill("SIGKILL"));
  let output = "";
  redis.stdout.on("data", (chunk) => (output += chunk));
  await until(() => output.includes("Ready to accept"));
  return redis;
}

const healthOf = async ({ url }): Promise<any> => (await fetch(`${url}/healthz`)).json();

describe("two processes on one Redis", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  /** Each process has one room with one client, who joined it through the other process. */
  async function cluster(test: Mocha.Context) {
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
        ]),
      );
    const clients: any[] = [];
    await until(async () => {
      const { roomId, publicAddress }: any = await (await matchmake(servers[0].url, "create/arena")).json();
      const i = servers.findIndex(({ url }) => url.endsWith(publicAddress));
      clients[i] ??= await clientsOf(servers[1 - i].endpoint, arena).join({ roomId });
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
    assert.match(clients[1].closed.reason, /reconnect/i);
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
