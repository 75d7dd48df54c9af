import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { system, World } from "../../../shared/index.ts";
import { pay, skirmish, Wallet } from "../../skirmish.ts";
import { authorityOf } from "./stock-client.ts";

let broken = false;
const breaks = system("breaks", { world: World }, () => assert.ok(!broken));
const game = skirmish({ plugins: [{ name: "breaks", build: (world) => world.addSystems("last", breaks) }] });

describe("the hook onLeft", () => {
  afterEach(() => (broken = false));

  const endings = {
    leaves: (_, client) => void client.leave(),
    "is kicked": (match, client) => match.server.kick(client.sessionId),
    "does not come back": (_, client) => client.drop(Infinity),
    "is there at the end": (match) => match.server.end(),
    "is kicked just before the end": (match, client) => (
      match.server.kick(client.sessionId),
      match.server.end()
    ),
    "is there when a system throws": () => (broken = true),
    "is kicked while a debugger holds the room": (match, client) => {
      match.world.stepping.enable();
      match.advance(100);
      match.server.kick(client.sessionId);
    },
  };
  for (const [how, end] of Object.entries(endings)) {
    it(`has the last state, once, of a player who ${how}`, async () => {
      const saved: unknown[] = [];
      const hooks = {
        async onLeft(match, player) {
          const before = match.world.get(player.entity, Wallet).coins;
          await Promise.resolve();
          saved.push([player.sessionId, before, player.get(Wallet).coins]);
        },
      };
      const match = new TestMatch(game, { hooks, limits: { reconnectSeconds: 0.2 }, onError() {} });
      const client = match.join();
      match.join({ spectator: true });
      await match.settle(client.send(pay, { coin: 7 }));
      end(match, client);
      match.advance(500);
      await match.authority.hooks.finished();
      assert.deepEqual(saved, [[client.sessionId, [7], [7]]]);
      match.server.end();
      await match.authority.hooks.finished();
      assert.equal(saved.length, 1);
    });
  }

  it("runs only after onJoined and before onEnd, and may end the match or throw", () => {
    const log: string[] = [];
    const hooks = {
      onLeft(match, { sessionId, auth }) {
        log.push(`${sessionId} ${auth}`);
        match.end();
        throw new Error("no database");
      },
      onEnd: () => log.push("end"),
    };
    const { authority, run, logged } = authorityOf(game, { hooks });
    for (const name of ["a", "b"]) authority.join(name, {}, name.toUpperCase());
    run();
    authority.join("never seated", {});
    authority.kick("b");
    run();
    assert.deepEqual(log, ["b B", "a A", "end"]);
    assert.deepEqual(logged.map(({ player }) => player).sort(), ["a", "b"]);
  });

  it("starts a query that waits for its then, and counts it as unfinished", async () => {
    let finish;
    const { authority, join } = authorityOf(game, {
      hooks: { onLeft: () => ({ then: (done) => (finish = done) }) },
    });
    join();
    authority.end();
    await new Promise(setImmediate);
    assert.deepEqual(authority.hooks.unfinished, [{ hook: "onLeft", player: "stock-1" }]);
    finish();
    await authority.hooks.finished();
    assert.deepEqual(authority.hooks.unfinished, []);
  });
});
