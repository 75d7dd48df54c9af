import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { dirname, join as joinPath } from "node:path";
import { startBalancer } from "../../../loadtest/load/balancer.ts";
import { clientsOf } from "../../in-process.ts";
import { needProgram } from "../../programs.ts";
import { startRedis } from "../../redis.ts";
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
import { ledger } from "./ledger.ts";
import { paying } from "./payer.ts";

const GAME = joinPath(import.meta.dirname, "ledger.ts");
const rules = ledger();

async function start(flags: string[], edition = 1) {
  const port = await freePort();
  const given = ["--port", `${port}`, "--game", GAME, "--build", `v${edition}`, ...flags];
  const server = await serving(given, { LEDGER: JSON.stringify({ edition }) });
  return {
    ...server,
    port,
    health: async (): Promise<any> => (await fetch(`${server.url}/healthz`)).json(),
    hooks: (name: string) =>
      server.output.stdout
        .split("\n")
        .flatMap((line) => (line.startsWith(`["${name}"`) ? [JSON.parse(line)] : [])),
  };
}

/** A way to a Redis of the test's own, which can be made to swallow all that is sent. */
async function cuttable(port: number) {
  const sockets = new Set<Socket>();
  let cut = false;
  const proxy = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.on("error", () => {}).on("close", () => to.destroy()));
      from.on("data", (data) => cut || to.write(data));
    }
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const reset = () => sockets.forEach((socket) => socket.destroy());
  later(() => (proxy.close(), reset()));
  return {
    port: (proxy.address() as any).port,
    cut: () => (cut = true),
    mend: () => ((cut = false), reset()),
  };
}

async function redisFor(test: Mocha.Context) {
  const [program, port] = [needProgram(test, "redis-server"), await freePort()];
  await startRedis(program, port);
  const ask = (...args: string[]) =>
    String(execFileSync(joinPath(dirname(program), "redis-cli"), ["-p", `${port}`, ...args])).trim();
  return { port, ask, flags: (at = port) => ["--redis", `redis://127.0.0.1:${at}`, "--store", "redis"] };
}

/** A match on `first`, whose clients came through `second`. */
async function pair(firstFlags: string[], secondFlags: string[]) {
  const first = await start(firstFlags);
  const host = await clientsOf(first.endpoint, rules.game).join();
  const second = await start(secondFlags);
  const { join } = clientsOf(second.endpoint, rules.game);
  const payers = [
    paying(await join({ roomId: host.roomId }), rules),
    paying(await join({ roomId: host.roomId }), rules),
  ];
  await host.leave();
  await Promise.all(payers.map((payer) => payer.playsOn()));
  return { first, second, payers, join, roomId: host.roomId };
}

describe("processes with a store", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  it("make one match of a frozen process's, not two, and leave nothing when it ends", async function () {
    const redis = await redisFor(this);
    const { first, second, payers, join, roomId } = await pair(redis.flags(), redis.flags());
    first.child.kill("SIGSTOP");
    // The other client notices the silence by itself.
    payers[0].client.engine.link.reconnect();
    await until(() => payers.every(({ resumed }) => resumed.length > 0));
    await Promise.all(payers.map((payer) => payer.playsOn()));
    first.child.kill("SIGCONT");
    await first.says(/another process has taken the match/);
    await until(async () => (await first.health()).rooms === 0);
    for (const payer of payers) await payer.playsOn().then(() => payer.assertExact());
    await until(() => redis.ask("HGET", "roomcaches", roomId).includes(`:${second.port}`));
    const late = await join({ roomId });
    const seen = [...first.hooks("command"), ...second.hooks("command")].map(
      ([, , player, id]) => `${player} ${id}`,
    );
    assert.deepEqual(
      [seen.length, first.hooks("left").length, first.hooks("end")],
      [new Set(seen).size, 1, []],
    );

    for (const client of [late, ...payers.map((payer) => payer.client)]) await client.leave();
    await until(() => second.hooks("end").length === 1);
    assert.deepEqual(
      redis
        .ask("KEYS", "rollcast:*")
        .split("\n")
        .filter((key) => !key.includes(":lease:")),
      [],
    );
  });

  it("play on when cut off from Redis or when it is full, and no match is copied", async function () {
    const redis = await redisFor(this);
    const way = await cuttable(redis.port);
    const { first, second, payers } = await pair(redis.flags(way.port), redis.flags());
    const { process: id } = await first.health();
    way.cut();
    await first.says(/go on unprotected \(no answer in 500 ms\)/);
    await until(() => redis.ask("EXISTS", `rollcast:ledger:lease:${id}`) === "0");
    payers[0].client.engine.link.reconnect();
    await until(() => payers[0].client.stats.reconnects === 1);
    await Promise.all(payers.map((payer) => payer.playsOn()));
    assert.deepEqual([(await first.health()).store, (await second.health()).rooms], ["unprotected", 0]);
    way.mend();
    await first.says(/protected again/);

    redis.ask("CONFIG", "SET", "maxmemory", "1");
    await first.says(/go on unprotected \(.*OOM/);
    await Promise.all(payers.map((payer) => payer.playsOn()));
    redis.ask("CONFIG", "SET", "maxmemory", "0");
    await until(async () => (await first.health()).store === "ok" && (await second.health()).status === "ok");
    first.child.kill("SIGKILL");
    for (const payer of payers) await payer.playsOn().then(() => until(() => payer.resumed.length === 1));
    for (const payer of payers) await payer.assertExact();
  });

  it("let the stored copy win over one that was cut off from everything, and tell the players who saw more", async function () {
    const redis = await redisFor(this);
    const way = await cuttable(redis.port);
    // Clients reach it through this address, which then takes no new connection.
    let port = 0;
    let open = true;
    const door = await startBalancer(() => (open ? [port] : []));
    later(() => door.close());
    const first = await start([...redis.flags(way.port), "--public-address", `127.0.0.1:${door.port}`]);
    port = first.port;
    const host = await clientsOf(first.endpoint, rules.game).join();
    const second = await start(redis.flags());
    const { join } = clientsOf(second.endpoint, rules.game);
    const stayer = paying(await join({ roomId: host.roomId }), rules);
    await stayer.playsOn();
    [open] = [false, way.cut()];
    await first.says(/go on unprotected/);
    await stayer.playsOn();
    const reloaded = await join({ seat: host.seat });
    await stayer.playsOn();
    way.mend();
    await first.says(/another process has taken the match/);
    await until(() => stayer.resumed.length > 0);
    await stayer.playsOn();
    assert.deepEqual(
      [stayer.resumed, reloaded.me, (await first.health()).rooms],
      [[{ rewound: true }], host.me, 0],
    );
  });

  it("carry every match through a rolling deploy, and give reloaded pages their seats", async function () {
    const redis = await redisFor(this);
    const servers = await Promise.all([start(redis.flags()), start(redis.flags())]);
    const front = await startBalancer(() =>
      servers.filter(({ child }) => child.exitCode === null).map(({ port }) => port),
    );
    later(() => front.close());
    const next = ledger({ edition: 2 });
    const [old, reloaded] = [rules, next].map(({ game }) => clientsOf(`ws://127.0.0.1:${front.port}`, game));
    const payers: any[] = [];
    for (let i = 0; i < 4; i++) payers.push(paying(await old.join({ create: true }), rules));
    await Promise.all(payers.map((payer) => payer.playsOn()));
    const newer = await Promise.all([start(redis.flags(), 2), start(redis.flags(), 2)]);
    for (const [i, server] of [...servers].entries()) {
      servers.push(newer[i]);
      server.child.kill("SIGTERM");
      assert.deepEqual([(await server.ended).code, server.hooks("left"), server.hooks("end")], [0, [], []]);
    }
    await until(() => payers.every(({ client, outdated }) => outdated === 1 && client.closed));
    for (const { client, ok, refused } of payers) {
      const page = await reloaded.join({ seat: client.seat });
      const { count, bonus } = page.confirmed.get(page.me, next.Purse);
      assert.deepEqual([page.roomId, page.me, bonus], [client.roomId, client.me, 7]);
      assert.ok(
        count >= ok.length && count <= ok.length + refused.length,
        `${count} of ${ok.length} payments`,
      );
      await until(() => page.confirmed.getResource(next.Odometer).miles > page.confirmed.tick);
      const payer = paying(page, next);
      await payer.playsOn().then(() => payer.assertExact());
    }
    assert.deepEqual(
      newer.flatMap((server) => server.hooks("resumed")).map(([, , how]) => how),
      Array(4).fill({ rewound: false }),
    );
  });

  for (const kind of ["Redis", "a folder"]) {
    it(`lose and double nothing when the load test kills them, with ${kind}`, async function () {
      const store =
        kind === "Redis"
          ? [...(await redisFor(this)).flags(), "--processes", "3"]
          : ["--store", scratchFolder()];
      const load = [
        "--game",
        GAME,
        "--clients",
        "20",
        "--light",
        "--duration",
        "1",
        "--kills",
        "3",
        "--json",
      ];
      const report = (await rollcast(["loadtest", ...load, ...store]).ended).report();
      assert.deepEqual([report.failures, report.problems, report.crashes.kills], [[], [], 3]);
      assert.ok(
        report.crashes.resumeMs.count >= 3 && report.commands.applied > 100,
        JSON.stringify(report.crashes),
      );
    });
  }
});
