import { Client } from "@colyseus/sdk";
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join as joinPath } from "node:path";
import { Playback } from "../../../server/recording/playback.ts";
import { Recording } from "../../../server/recording/recording.ts";
import { verify } from "../../../server/recording/verify.ts";
import { serve } from "../../../server/index.ts";
import { Resumer } from "../../../server/store/resumer.ts";
import { clientsOf, served } from "../../in-process.ts";
import { cleanUp, freePort, later, scratchFolder, until } from "../../running.ts";
import { ledger } from "./ledger.ts";
import { paying } from "./payer.ts";

const filesIn = (folder: string) =>
  (readdirSync(folder, { recursive: true }) as string[]).sort().map((name) => joinPath(folder, name));
const logsIn = (folder: string) => filesIn(folder).filter((name) => name.endsWith(".log"));

/** A server on a folder, which can be replaced by another on its port. */
async function site(options: any = {}, first = ledger()) {
  const [store, port] = [joinPath(scratchFolder(), "matches"), await freePort()];
  const calls: any[][] = [];
  const hooks = Object.fromEntries(
    ["onStart", "onResumed", "onJoined", "onLeft", "onEnd"].map((name) => [
      name,
      (_, detail) => void calls.push([name, detail?.auth ?? detail]),
    ]),
  );
  const start = (game, more = {}) => served(game, { store, port, build: "one", hooks, ...options, ...more });
  const self = {
    ...first,
    store,
    calls,
    now: await start(first.game),
    ...clientsOf(`ws://127.0.0.1:${port}`, first.game),
    /** What a crash at this moment would leave. */
    copy() {
      const copy = scratchFolder();
      cpSync(store, copy, { recursive: true });
      return copy;
    },
    /** With `copy`, the next server finds that, and not what this one hands over. */
    async replace({ game = first.game, copy = undefined as string | undefined, ...more } = {}) {
      await self.now.server.close();
      if (copy) rmSync(store, { recursive: true });
      if (copy) cpSync(copy, store, { recursive: true });
      self.now = await start(game, more);
    },
    /** Stops the match as a crash would, with nothing more sent or stored. */
    crash() {
      const match = self.now.match();
      match.gate.onHold = undefined;
      match.removeAllListeners("tick");
      const copy = self.copy();
      match.moved();
      return copy;
    },
    said: (pattern: RegExp) => self.now.logged.filter(({ message }) => pattern.test(message)),
    health: async (): Promise<any> => (await fetch(`${self.now.url}/healthz`)).json(),
  };
  return self;
}

describe("a server with a store in a folder", () => {
  afterEach(cleanUp);

  it("hands a match over with its clients, auth, bots, lock and recording, and runs no hook twice", async () => {
    const record = scratchFolder();
    // Both recordings start in the same second, which their names are made of.
    const { toISOString } = Date.prototype;
    Date.prototype.toISOString = () => "2026-01-01T00:00:00.000Z";
    later(() => (Date.prototype.toISOString = toISOString));
    const at = await site({ record, onAuth: (token) => ({ user: token }) });
    const payer = paying(await at.join({ token: "Ada", private: true }), at);
    const { roomId, me } = payer.client;
    at.now.match().addBot();
    at.now.match().lock();
    await payer.playsOn();
    await at.replace();
    await payer.playsOn();
    await payer.assertExact();
    const match = at.now.match();
    assert.deepEqual(
      [
        match.roomId,
        payer.client.me,
        match.locked,
        match.players.map(({ auth }) => auth),
        payer.resumed,
        payer.outdated,
      ],
      [roomId, me, true, [{ user: "Ada" }, undefined], [{ rewound: false }], 0],
    );
    const botPaid = () => match.world.get(match.players[1].entity, at.Purse)!.count;
    const before = botPaid();
    await until(() => botPaid() > before);
    await assert.rejects(at.join({ roomId, token: "Bob" }), /locked/);
    match.unlock();
    assert.notEqual((await at.join({ token: "Bob" })).roomId, roomId, "a private room stays private");

    match.end("over");
    await until(() => payer.client.closed);
    const names = at.calls.map(([name]) => name);
    assert.equal(names.join(" "), "onStart onJoined onJoined onResumed onStart onJoined onLeft onLeft onEnd");
    for (const other of at.now.server.matches.running.values()) other.end();
    await at.now.server.close();
    assert.deepEqual(filesIn(at.store), []);

    const recordings = filesIn(record)
      .filter((name) => name.includes(roomId))
      .map((name) => new Recording(readFileSync(name)));
    const [first, second] = recordings.sort((a, b) => a.firstTick - b.firstTick);
    assert.deepEqual(
      [second.firstTick, second.end![2], verify(at.game, second)],
      [first.lastTick, "over", {}],
    );
    const playback = new Playback(at.game, second, console);
    await playback.seek(second.lastTick);
    assert.equal(playback.world.checksum(), match.world.checksum());
  });

  it("resumes a match whose client is on datagrams, and sets up the channel again", async () => {
    const at = await site({ udp: 0 });
    const payer = paying(await at.join({ loss: 0.05 }), at);
    const playsOnDatagrams = async () => {
      await payer.playsOn();
      await until(() => payer.client.stats.channel === "datagram");
      await payer.playsOn();
    };
    await playsOnDatagrams();
    await at.replace({ copy: at.crash() });
    await playsOnDatagrams();
    await at.replace();
    await playsOnDatagrams();
    await payer.assertExact();
    assert.equal(payer.resumed.length, 2);
  });

  it("resumes a crashed match to the bit, also from a pause and after a debugger's edit", async () => {
    const at = await site();
    const payer = paying(await at.join(), at);
    await payer.playsOn();
    const edited = at.now.match();
    await edited.edit({ method: "test" }, () => edited.world.setResource(at.Odometer, { runs: 5 }));
    await payer.playsOn();
    await at.replace({ copy: at.crash() });
    await payer.playsOn();
    await payer.client.send(at.pause, { paused: true });
    await payer.playsOn();
    await payer.stop();
    const { world } = at.now.match();
    const [tick, checksum] = [world.tick, world.checksum()];
    assert.deepEqual(world.getResource(at.Odometer), { miles: tick, runs: 5 });
    await at.replace({ copy: at.crash() });
    await until(() => payer.resumed.length === 2);
    assert.deepEqual([at.now.match().world.tick, at.now.match().world.checksum()], [tick, checksum]);
    await payer.assertExact();
  });

  it("sends no outcome and runs no hook before the store has the tick", async () => {
    const seen: number[] = [];
    const at = await site({
      hooks: { afterTick: (_, { commands }) => seen.push(...commands.map((each) => each.outcome.id)) },
    });
    const client = await at.join();
    const { gate } = at.now.match();
    const { onHold } = gate;
    const release = gate.release.bind(gate);
    let outcome;
    at.now.match().once("settled", () => (gate.release = () => {}));
    void client.send(at.pay, { number: 1 }).then((given) => (outcome = given));
    await until(
      () =>
        gate.release !== release && gate.stopsTicks && at.now.match().world.get(client.me, at.Purse)!.count,
    );
    await fetch(`${at.now.url}/healthz`);
    assert.deepEqual([outcome, seen], [undefined, []]);
    gate.release = release;
    onHold!();
    await until(() => outcome);
    assert.deepEqual(seen, [1]);
  });

  it("gives a new build the match, tells old clients to reload, and keeps their seats", async () => {
    const at = await site();
    const payer = paying(await at.join(), at);
    await payer.playsOn();
    await at.replace({ build: "same-types" });
    await payer.playsOn();
    await payer.assertExact();
    assert.equal(payer.outdated, 1);

    const next = ledger({ edition: 2 });
    await at.replace({ game: next.game, build: "two" });
    await until(() => payer.client.closed);
    assert.deepEqual([payer.outdated, at.said(/Purse.bonus is new/).length], [2, 1]);
    const reloaded = await clientsOf(at.now.server.endpoint, next.game).join({ seat: payer.client.seat });
    const { count, bonus } = reloaded.confirmed.get(payer.client.me, next.Purse);
    assert.deepEqual([reloaded.me, count, bonus], [payer.client.me, payer.ok.length, 7]);
    await until(() => reloaded.confirmed.getResource(next.Odometer).miles > reloaded.confirmed.tick);
  });

  it("takes another build's crashed match from its save, and tells its players and its hook", async () => {
    const at = await site();
    const payer = paying(await at.join(), at);
    await payer.playsOn();
    const match = at.now.match();
    await match.edit({ method: "a checkpoint" }, () => {});
    // The checkpoint is taken at the next write, which has to come before the join.
    await payer.playsOn();
    const latecomer = await at.join();
    await payer.playsOn();
    await at.replace({ copy: at.crash(), build: "two" });
    await payer.playsOn();
    await until(() => latecomer.closed);
    assert.deepEqual(
      [payer.resumed, at.calls.at(-1)],
      [[{ rewound: true }], ["onResumed", { rewound: true }]],
    );
    assert.match(latecomer.closed.reason, /no such seat/);
  });

  it("goes on from the save before a damaged one, and ends a match that has no good one", async () => {
    const at = await site();
    const payer = paying(await at.join(), at);
    const damage = (file: string) => writeFileSync(file, readFileSync(file).fill(0xff, 500, 510));
    await payer.playsOn();
    await at.now.server.close();
    let copy = at.copy();
    damage(logsIn(copy).at(-1)!);
    await at.replace({ copy });
    await payer.playsOn();
    await payer.assertExact();
    assert.equal(at.said(/is damaged/).length, 1);

    logsIn((copy = at.crash())).forEach(damage);
    await at.replace({ copy });
    await until(() => payer.client.closed);
    assert.match(payer.client.closed.reason, /match is over/);
    assert.equal(at.said(/has ended, since the store has no undamaged save/).length, 1);
    await until(() => logsIn(at.store).length === 0);
  });

  it("tells a client when the store lacks what it has seen", async () => {
    const at = await site();
    const payer = paying(await at.join(), at);
    await payer.playsOn();
    const copy = at.copy();
    for (let i = 0; i < 3; i++) await payer.playsOn();
    at.crash();
    await at.replace({ copy });
    await payer.playsOn();
    assert.deepEqual([payer.resumed, payer.client.stats.desyncs], [[{ rewound: true }], 0]);
  });

  it("tries a match that throws on resuming five times, and then ends it", async () => {
    const at = await site();
    const payer = paying(await at.join(), at);
    await payer.playsOn();
    const throwsAt = at.now.match().world.tick + 1;
    for (let i = 0; i < 2; i++) await payer.playsOn();
    await at.replace({ copy: at.crash(), game: ledger({ throwsAt }).game });
    await until(() => payer.client.closed);
    assert.deepEqual(
      [at.said(/failed to resume, at try/).length, at.said(/failed to resume 5 times/).length],
      [5, 1],
    );
    await until(() => logsIn(at.store).length === 0);
  });

  it("does not take a match, and so use up one of its tries, while its old room is open here", async () => {
    const at = await site();
    const { roomId } = await at.join();
    const taken: string[] = [];
    const resumer = new Resumer({ backend: { take: async (id) => void taken.push(id) } } as any);
    for (const id of [roomId, "another"]) await resumer.resume(id, { id: "", build: "", address: "" });
    assert.deepEqual(taken, ["another"]);
  });

  it("plays on when the folder is gone, says so, and is protected again when it is back", async () => {
    const at = await site();
    const payer = paying(await at.join(), at);
    await payer.playsOn();
    rmSync(at.store, { recursive: true });
    writeFileSync(at.store, "in the way");
    await until(async () => (await at.health()).store === "unprotected");
    await payer.playsOn();
    rmSync(at.store);
    await until(async () => (await at.health()).store === "ok");
    assert.deepEqual([at.said(/go on unprotected/).length, at.said(/protected again/).length], [1, 1]);
    await at.replace({ copy: at.crash() });
    await payer.playsOn();
    await payer.assertExact();
  });

  it("gives a stock client its seat back for its secret, and nobody else", async () => {
    const at = await site();
    const stock = await at.joinStock();
    let seat;
    stock.room.onMessage("__seat", (given) => (seat = given));
    stock.room.send("__seat");
    await stock.ask("pay", { id: 1, number: 1 });
    await stock.ask("pay", { id: 2, number: 2 });
    await at.replace();
    const claim = async (text: string) => {
      const body = JSON.stringify({ reconnectionToken: { seat: text, sameClient: true } });
      return (
        await fetch(`${at.now.url}/matchmake/reconnect/${stock.room.roomId}`, { method: "POST", body })
      ).json() as any;
    };
    assert.match((await claim(`${seat.slice(0, -4)}AAAA`)).sessionId.reason, /no such seat/);
    const answer = await claim(seat);
    const { sessionId, ticket } = answer.sessionId;
    const room: any = await new Client(at.now.server.endpoint).consumeSeatReservation({
      ...answer,
      sessionId,
      reconnectionToken: ticket,
    });
    const outcomes: any[] = [];
    room.onMessage("outcome", (outcome) => outcomes.push(outcome));
    for (const id of [1, 2, 3]) room.send("pay", { id, number: id });
    await until(() => outcomes.length === 3);
    const { count, sum } = at.now.match().world.get(1, at.Purse)!;
    assert.deepEqual([stock.closed.code, answer.resumedAt.length, count, sum], [4010, 1, 3, 6]);
    await room.leave();
  });

  it("keeps its files from other users, holds no seat's secret, and has metrics", async () => {
    const at = await site({ admin: { port: 0 } });
    const payer = paying(await at.join(), at);
    await at.replace();
    await payer.playsOn();
    await at.now.server.close();
    for (const path of [at.store, ...filesIn(at.store)]) assert.equal(statSync(path).mode & 0o077, 0, path);
    for (const log of logsIn(at.store))
      assert.equal(readFileSync(log).includes(payer.client.seat.split(":")[1]), false);
    await at.replace();
    await payer.playsOn();
    const metrics = await (await fetch(`${at.now.admin}/metrics`)).text();
    assert.match(metrics, /rollcast_resumed_matches_total{result="whole"} 1\n/);
    assert.match(metrics, /rollcast_store_write_seconds_count [1-9]/);
    assert.match(metrics, /rollcast_unprotected_rooms 0\n/);
  });

  it("refuses to start with a store that it cannot use", async () => {
    const { game } = ledger();
    const file = joinPath(scratchFolder(), "file");
    writeFileSync(file, "");
    const log = { info() {}, warn() {}, error() {} };
    for (const [options, error] of [
      [{ store: file }, /cannot keep matches in .*file/],
      [{ store: "" }, /the store is a folder, or "redis"/],
      [{ store: "redis://127.0.0.1" }, /the store is a folder, or "redis"/],
      [{ store: "redis" }, /needs the URL of a Redis/],
      [{ store: file, redis: "redis://127.0.0.1" }, /use --store redis/],
      [{ store: file, build: "two words" }, /the build is 1 to 64 characters/],
    ] as const)
      await assert.rejects(serve(game, { port: 0, log, build: "one", ...options }), error);
  });
});
