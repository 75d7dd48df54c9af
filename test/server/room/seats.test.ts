import assert from "node:assert/strict";
import { once } from "node:events";
import { connect as dial, createServer, type Socket } from "node:net";
import { matchMaker } from "@colyseus/core";
import { Client } from "@colyseus/sdk";
import { GameRoom } from "../../../server/room/game-room.ts";
import { command, component, defineGame, field, sync } from "../../../shared/index.ts";
import { clientsOf, onEachTransport, served } from "../../in-process.ts";
import { cleanUp, later, until } from "../../running.ts";

const Moves = component("Moves", { count: field.u16 });
const move = command("move", {}, ({ world, player }) =>
  world.set(player, Moves, { count: world.get(player, Moves)!.count + 1 }),
);
const table = (more = {}) =>
  defineGame({
    name: "table",
    maxPlayers: 2,
    sync: [sync(Moves, { to: "owner" })],
    commands: [move],
    onJoin: (world, { entity }) => world.insert(entity, Moves),
    ...more,
  });

/** A way to the server that can be cut, and that keeps the first line of each request. */
async function lineTo(port: number) {
  const sockets: Socket[] = [];
  const line = { up: true, endpoint: "", requests: [] as string[], cut };
  const proxy = createServer((near) => {
    if (!line.up) return void near.destroy();
    const far = dial(port, "127.0.0.1");
    near.on("data", (data) =>
      line.requests.push(...(String(data).match(/^(GET|POST) \S+/) ?? []).slice(0, 1)),
    );
    for (const end of [near, far]) sockets.push(end.on("error", () => {}));
    near.pipe(far).pipe(near);
  });
  function cut() {
    line.up = false;
    for (const socket of sockets.splice(0)) socket.destroy();
  }
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  later(() => (cut(), proxy.close()));
  line.endpoint = `ws://127.0.0.1:${(proxy.address() as any).port}`;
  return line;
}

describe("a seat", () => {
  afterEach(cleanUp);

  onEachTransport((transport) => {
    it("is taken over in a full and locked room, with its entity and auth, and the first client is told", async () => {
      const { join, match } = await served(table(), { transport, onAuth: (user) => user && { user } });
      const [first] = [await join({ token: "ada" }), await join({ token: "bo" })];
      match().lock();
      for (let i = 0; i < 3; i++) await first.send(move, {});
      const second = await join({ seat: first.seat });
      await until(() => first.closed);
      assert.deepEqual(first.closed, { code: 4107, reason: "another client has taken over the seat" });
      assert.deepEqual(
        [second.me, second.sessionId, second.roomId, second.seat],
        [first.me, first.sessionId, first.roomId, first.seat],
      );
      assert.equal((await second.send(move, {})).ok, true);
      assert.equal(second.confirmed.get(second.me, Moves).count, 4);
      const player = { sessionId: first.sessionId, entity: first.me, bot: false, auth: { user: "ada" } };
      assert.deepEqual(match().players[0], { ...player, connected: true });
    });
  });

  it("is asked for at the first address on a reconnect, and is in no URL or log", async () => {
    const game = table();
    const { server, logged } = await served(game);
    const line = await lineTo(server.port);
    const client = await clientsOf(line.endpoint, game).join();
    line.cut();
    line.up = true;
    await until(() => client.stats.reconnects === 1);
    assert.equal(line.requests[2], `POST /matchmake/reconnect/${client.roomId}`);
    const secret = client.seat.split(":")[1];
    assert.equal(JSON.stringify([line.requests, logged]).includes(secret), false);
  });

  it("stays with its new client when the old one comes back from an outage", async () => {
    const game = table();
    const { server, join } = await served(game);
    const line = await lineTo(server.port);
    const old = await clientsOf(line.endpoint, game).join();
    line.cut();
    const taker = await join({ seat: old.seat });
    line.up = true;
    await until(() => old.closed);
    assert.deepEqual([old.closed.code, (await taker.send(move, {})).ok], [4107, true]);
  });

  it("still waits after a connect that ran out of time", async () => {
    const { join, match } = await served(table());
    const { seat, me } = await join();
    const [player] = match().players;
    await assert.rejects(join({ seat, latency: 4000, timeout: 1000 }), /no answer/);
    await until(() => !player.connected);
    assert.equal((await join({ seat })).me, me);
  });

  it("is given up by both sides after reconnectSeconds", async () => {
    const game = table();
    const { server, join, match } = await served(game, { limits: { reconnectSeconds: 0.3 } });
    const line = await lineTo(server.port);
    const [client] = [await clientsOf(line.endpoint, game).join(), await join()];
    line.cut();
    await until(() => client.closed && match().players.length === 1);
    assert.deepEqual(client.closed, { code: 4003, reason: "the seat was not kept that long" });
    await assert.rejects(join({ seat: client.seat }), { code: 4003, message: /no such seat/ });
  });

  it("that is wrong, or of another room or build, is refused and takes nothing", async () => {
    const { join, match, server } = await served(table());
    const [client, other] = [await join(), await join({ create: true })];
    const secret = client.seat.split(":")[1];
    for (const [options, message] of [
      [{ seat: "" }, /not one that client.seat gave/],
      [{ seat: 7 }, /not one that client.seat gave/],
      [{ seat: `${client.roomId}:${"a".repeat(32)}` }, /no such seat/],
      [{ seat: `${other.roomId}:${secret}` }, /no such seat/],
      [{ seat: `nowhere:${secret}` }, /match is over/],
      [{ seat: client.seat, roomId: other.roomId }, /not in room/],
    ] as const)
      await assert.rejects(join(options), { code: 4003, message });
    const rebuilt = clientsOf(server.endpoint, table({ tickRate: 30 }));
    await assert.rejects(rebuilt.join({ seat: client.seat }), { code: 4102, message: /the tick rate is 30/ });
    assert.deepEqual([match().players.length, server.matches.running.size], [1, 2]);
    assert.deepEqual([(await client.send(move, {})).ok, client.stats.reconnects], [true, 0]);
  });

  it("that was saved as plain data is taken back from another match", async () => {
    const first = await served(table());
    const client = await first.join();
    await client.send(move, {});
    const saved = JSON.stringify(first.match().seating.save());
    assert.equal(saved.includes(client.seat.split(":")[1]), false);
    await first.server.close();

    const { onCreate } = GameRoom.prototype;
    later(() => (GameRoom.prototype.onCreate = onCreate));
    GameRoom.prototype.onCreate = function (options) {
      this.roomId = client.roomId;
      GameRoom.prototype.onCreate = onCreate;
      return onCreate.call(this, options);
    };
    const left: string[] = [];
    const onStart = (match) => {
      if (match.roomId !== client.roomId) return;
      match.world.spawn(Moves({ count: 1 }));
      match.seating.restore(JSON.parse(saved));
    };
    const second = await served(table(), {
      hooks: { onStart, onLeft: (_, { sessionId }) => void left.push(sessionId) },
    });
    await matchMaker.createRoom("table", {});
    const back = await second.join({ seat: client.seat });
    assert.deepEqual([back.me, back.seat, (await back.send(move, {})).id], [client.me, client.seat, 2]);
    assert.equal((await second.join()).roomId, client.roomId);
    assert.notEqual((await second.join()).roomId, client.roomId);
    await back.leave();
    await until(() => left.includes(client.sessionId));
  });

  it("runs each command of a stock client that starts its ids again, and still answers a repeat", async () => {
    const { joinStock, server, match } = await served(table());
    const stock = await joinStock();
    for (const id of [1, 2, 3]) await stock.ask("move", { id });
    const room = await new Client(server.endpoint).reconnect(stock.room.reconnectionToken);
    later(() => room.leave());
    const ids: number[] = [];
    room.onMessage("outcome", ({ id, ok }) => ids.push(ok && id));
    for (const id of [1, 2, 1]) {
      const count = ids.length;
      room.send("move", { id });
      await until(() => ids.length > count);
    }
    assert.deepEqual([ids, match().world.get(match().players[0].entity, Moves).count], [[1, 2, 1], 5]);
  });

  it("can be asked for and taken back by a stock client", async () => {
    const { joinStock, server, match } = await served(table());
    const { room } = await joinStock();
    room.send("__seat");
    const seat = await new Promise<string>((resolve) => room.onMessage("__seat", resolve));
    const colyseus = new Client(server.endpoint);
    const { data } = await colyseus.http.post(`/matchmake/reconnect/${room.roomId}`, {
      body: { reconnectionToken: { seat } },
    });
    const { sessionId, ticket } = data.sessionId;
    const back = await colyseus.consumeSeatReservation({ ...data, sessionId, reconnectionToken: ticket });
    later(() => back.leave());
    assert.deepEqual([back.sessionId, match().players.length], [room.sessionId, 1]);
  });
});

describe("seats for spectators", () => {
  afterEach(cleanUp);
  const watched = table({ maxSpectators: 1 });

  it("let a full or locked match be watched, up to their number", async () => {
    const { join, match } = await served(watched);
    const [{ roomId }] = [await join(), await join()];
    match().lock();
    const watcher = await join({ roomId, spectator: true });
    assert.deepEqual(
      match().spectators.map(({ sessionId }) => sessionId),
      [watcher.sessionId],
    );
    await assert.rejects(join({ roomId, spectator: true }), /locked|full/);
    await watcher.leave();
    await assert.rejects(join({ roomId }), /full/);
    assert.notEqual((await join()).roomId, roomId);
  });

  it("lock out no player, and are offered again when a player leaves", async () => {
    const { join } = await served(watched);
    const { roomId } = await join({ spectator: true });
    await assert.rejects(join({ roomId, spectator: true }), /full/);
    const players = await Promise.all([join(), join(), join()]);
    const seated = players.filter((each) => each.roomId === roomId);
    assert.equal(seated.length, 2);
    await seated[0].leave();
    assert.equal((await join({ roomId })).roomId, roomId);
  });

  it("do not keep a match open once its players have gone", async () => {
    const { join } = await served(watched);
    const player = await join();
    const watcher = await join({ spectator: true });
    await player.leave();
    assert.notEqual((await join()).roomId, watcher.roomId);
    assert.equal(watcher.status, "connected");
  });

  it("leave a private room private", async () => {
    const { join } = await served(watched);
    const { roomId } = await join({ private: true });
    await (await join({ roomId })).leave();
    assert.notEqual((await join()).roomId, roomId);
  });
});
