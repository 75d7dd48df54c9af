import { Client } from "@colyseus/sdk";
import assert from "node:assert/strict";
import arena, { Health, Player, Position } from "../../../arena/index.ts";
import { connect } from "../../../client-sdk/index.ts";
import { component, field, interest, saveScene, World } from "../../../shared/index.ts";
import { ValueWriter } from "../../../shared/protocol/packed/value-writer.ts";
import { onEachTransport, served } from "../../in-process.ts";
import { cleanUp, later, until } from "../../running.ts";
import * as small from "../../skirmish.ts";

const { skirmish, pay, Wallet } = small;

function playerOf({ room }) {
  const [key, { weapon }]: any = [...room.state.Player].find(
    ([, { sessionId }]: any) => sessionId === room.sessionId,
  );
  return { id: Number(key), weapon };
}

describe("a served game", () => {
  afterEach(cleanUp);

  onEachTransport((transport) => {
    it("is played by two stock clients: both see the health fall, and the same cast again is refused", async () => {
      const { joinStock, url } = await served(arena, { transport });
      const [ada, bob] = [await joinStock(), await joinStock()];
      assert.deepEqual(await (await fetch(`${url}/healthz`)).json(), {
        status: "ok",
        transport,
        rooms: 1,
        clients: 2,
      });
      const targets = [playerOf(bob).id];
      for (const id of [1, 2]) ada.room.send("cast", { id, spell: "fireball", targets });
      await until(() =>
        [ada, bob].every(({ room }) => room.state.Health.get(String(targets[0]))?.current <= 450),
      );
      assert.deepEqual(
        ada.outcomes.map(({ id, ok, reason }) => [id, ok, reason]),
        [
          [1, true, undefined],
          [2, false, "cooldown"],
        ],
      );

      const { x } = bob.room.state.Position.get(String(targets[0]));
      bob.room.send("input", { x: -1, y: 0 });
      await until(() => ada.room.state.Position.get(String(targets[0])).x < x - 1);
      const aura = { source: playerOf(bob).weapon, name: "Burning Aura", targets: [playerOf(ada).id] };
      assert.equal((await bob.ask("trigger", aura)).ok, true);
      assert.equal(bob.room.state.Health.get(String(playerOf(ada).id)).current, 492);
    });

    it("gives each bad command its reason, and changes nothing", async () => {
      const { joinStock, match } = await served(arena, { transport });
      const [ada, bob] = [await joinStock(), await joinStock()];
      const [me, other] = [playerOf(ada), playerOf(bob)];
      const state = () => JSON.stringify({ ...bob.room.state.toJSON(), tick: 0 });
      const before = state();
      const fireball = (more) => ["cast", { spell: "fireball", ...more }];
      const aura = (more) => [
        "trigger",
        { source: me.weapon, name: "Burning Aura", targets: [other.id], ...more },
      ];
      const cases = [
        ...[null, 5, "fireball", [], {}, { spell: 5 }].map((payload) => ["malformed", "cast", payload]),
        ...[[-1], [1.5], [NaN], ["1"], other.id, Array(65).fill(other.id)].map((targets) => [
          "malformed",
          ...fireball({ targets }),
        ]),
        ...[{ x: Infinity, y: 0 }, { x: NaN, y: 0 }, { x: 1 }].map((aim) => [
          "malformed",
          ...fireball({ aim }),
        ]),
        ["malformed", ...fireball({ caster: other.id })],
        ["malformed", "loadSpells", { spells: [] }],
        ["malformed", "dance", {}],
        ...["nothing", "__proto__", "constructor", "/Burning Aura"].map((spell) => [
          "unknown_spell",
          "cast",
          { spell },
        ]),
        ["invalid_target", ...fireball({ targets: [other.id + 2 ** 20] })],
        ["not_owner", ...aura({ source: other.weapon })],
        ["unknown_enchantment", ...aura({ name: "toString" })],
      ] as [string, string, unknown][];
      for (const [reason, type, payload] of cases)
        assert.equal((await ada.ask(type, payload)).reason, reason, JSON.stringify(payload));
      const { tick } = match().world;
      await until(() => bob.room.state.tick > tick);
      assert.deepEqual([state(), bob.outcomes, bob.closed, ada.closed], [before, [], undefined, undefined]);
    });

    it("takes a dropped client back to its own entity, with each command applied once", async () => {
      const { join, match } = await served(skirmish(), { transport });
      const client = await join({ latency: 60 });
      const { me } = client;
      const outcomes: Promise<any>[] = [];
      for (let round = 1; round <= 3; round++) {
        outcomes.push(client.send(pay, { coin: outcomes.length }));
        await until(() => match().world.get(me, Wallet)!.coins.length === outcomes.length);
        outcomes.push(client.send(pay, { coin: outcomes.length }));
        client.room.connection.close(4010);
        await until(() => client.status === "reconnecting" || client.stats.reconnects === round);
        for (let i = 0; i < 4; i++) outcomes.push(client.send(pay, { coin: outcomes.length }));
        await until(() => client.stats.reconnects === round);
      }
      assert.ok((await Promise.all(outcomes)).every(({ ok }) => ok));
      assert.deepEqual([client.me, client.confirmed.get(me, Wallet).coins], [me, outcomes.map((_, i) => i)]);
      assert.deepEqual([client.stats.desyncs, client.stats.commands.duplicated], [0, 0]);
    });

    it("sends a client no byte of another's hidden values, in a first state, patches or a reconnect", async () => {
      const { join } = await served(skirmish({ visible: interest.radius(small.Position, 50) }), {
        transport,
      });
      const { WebSocket } = (await import("ws")) as any;
      const received = new Map<string, Buffer[]>();
      // Node's own WebSocket, where it has one, and the `ws` package both pass each frame through here.
      for (const { prototype } of new Set([WebSocket, globalThis.WebSocket])) {
        const original = Object.getOwnPropertyDescriptor(prototype, "onmessage")!;
        Object.defineProperty(prototype, "onmessage", {
          ...original,
          set(handler) {
            const id = new URL(this.url).searchParams.get("sessionId")!;
            const note = (event) => {
              received.set(id, [...(received.get(id) ?? []), Buffer.from(new Uint8Array(event.data))]);
              handler(event);
            };
            original.set!.call(this, note);
          },
        });
        later(() => Object.defineProperty(prototype, "onmessage", original));
      }
      const clients = [
        await join({ joinOptions: { pin: "first-secret" } }),
        await join({ joinOptions: { pin: "second-secret" } }),
      ];
      for (const client of clients) {
        await client.send(pay, { coin: 1 });
        client.room.connection.close(4010);
        await until(() => client.stats.reconnects === 1);
        await client.send(pay, { coin: 2 });
      }
      // A packed text may start at any bit.
      const bitsOf = (bytes) =>
        [...bytes].map((byte) => [...byte.toString(2).padStart(8, "0")].reverse().join("")).join("");
      const packed = (text) => {
        const writer = new ValueWriter();
        writer.text(text);
        return bitsOf(writer.finish()).slice(8, -8);
      };
      const secretsIn = ({ sessionId }) => {
        const bytes = Buffer.concat(received.get(sessionId)!);
        return ["first-secret", "second-secret"].filter(
          (text) => bytes.includes(text) || bitsOf(bytes).includes(packed(text)),
        );
      };
      assert.deepEqual(clients.map(secretsIn), [["first-secret"], ["second-secret"]]);
    });

    it("gives a whole first state of a large scene with hidden state to each joiner", async () => {
      const world = new World();
      world.spawnBatch(
        Array.from({ length: 3000 }, (_, i) => [small.Health({ current: i }), small.Position]),
      );
      const game = skirmish({ visible: interest.radius(small.Position, 50) });
      const { join } = await served(game, { transport, scene: saveScene(world) });
      for (const count of [3001, 3002]) {
        const client = await join({ predict: false });
        assert.deepEqual(
          [client.confirmed.query(small.Health).length, client.stats.checks, client.stats.desyncs],
          [count, 1, 0],
        );
      }
    });

    it("closes a room whose system throws, with a reason, and leaves the others alone", async () => {
      const { join, logged, match } = await served(skirmish({ maxPlayers: 1 }), { transport });
      const [unlucky, other] = [await join(), await join()];
      match().world.removeResource(small.Wind);
      await until(() => unlucky.closed);
      assert.equal(unlucky.closed.code, 4106);
      assert.match(unlucky.closed.reason, /^"blow" failed at tick \d+$/);
      const { room, system, tick } = logged.find(({ level }) => level === "error");
      assert.deepEqual([room, system, tick > 0], [unlucky.roomId, "blow", true]);
      assert.deepEqual([(await other.send(pay, { coin: 1 })).ok, (await join()).status], [true, "connected"]);
    });
  });

  it("takes a token, join options, a room id, a reservation and a spectator", async () => {
    const onAuth = (token) => token === "sesame" && { user: "ada" };
    const { join, match, server } = await served(arena, { onAuth });
    await assert.rejects(join({ token: "wrong" }), /cannot join arena at ws:.*onAuth failed/);
    const first = await join({
      token: "sesame",
      joinOptions: { name: "Ada", seed: 1, maxClients: 1, Health: { max: 9 } },
    });
    assert.deepEqual(
      [match().players[0].auth, first.world.get(first.me, Health)],
      [{ user: "ada" }, { current: 500, max: 500 }],
    );

    const response = await new Client(server.endpoint).http.post("matchmake/create/arena", {
      headers: { authorization: "Bearer sesame" },
      body: {},
    });
    const reserved = await join({ reservation: response.data });
    const follower = await join({ token: "sesame", roomId: reserved.roomId, spectator: true });
    assert.notEqual(reserved.roomId, first.roomId);
    assert.deepEqual([follower.me, follower.confirmed.query(Player, Position)], [0, [reserved.me]]);
  });

  it("refuses a client of another build by the difference, and a join option of the wrong type", async () => {
    const { server, join } = await served(skirmish());
    const Extra = component("Extra", { n: field.u8 });
    const other = skirmish({ plugins: [{ name: "extra", sync: [Extra] }] });
    await assert.rejects(
      connect(server.endpoint, other),
      /the component Extra is \{ n: u8 \} here and missing on the server/,
    );
    await assert.rejects(join({ joinOptions: { pin: 5 } }), /join options\.pin: expected/);
  });
});
