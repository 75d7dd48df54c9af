import { matchMaker } from "colyseus";
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { join as pathOf } from "node:path";
import { nodeCommand } from "../../../loadtest/load/child.ts";
import { clientsOf, onEachTransport, served } from "../../in-process.ts";
import { cleanUp, freePort, later, scratchFolder, serving, until } from "../../running.ts";
import arena from "../../../arena/index.ts";
import { Hat, Health, skirmish, Wallet } from "../../skirmish.ts";

describe("Colyseus's tools for development", () => {
  afterEach(cleanUp);

  onEachTransport((transport) => {
    it("COLYSEUS_LATENCY delays both ways, and expels nobody", async () => {
      const flags = ["--transport", transport, "--limit", "joinSeconds=1.5"];
      const { endpoint } = await serving(flags, { COLYSEUS_LATENCY: "200" });
      const { join, joinStock } = clientsOf(endpoint, arena);
      const [client, stock] = await Promise.all([join(), joinStock()]);
      await until(() => client.stats.patches > 40 || client.closed);
      assert.deepEqual([client.closed, stock.closed, client.stats.desyncs], [undefined, undefined, 0]);
      assert.ok(client.stats.roundTrip >= 190, `a round trip of ${client.stats.roundTrip} ms`);
      assert.equal((await stock.ask("cast", { spell: "ward" })).ok, true);
    });
  });

  it("a restart under devMode ends the match with a reason, and restores no room", async () => {
    const [cwd, port] = [scratchFolder(), await freePort()];
    symlinkSync(pathOf(import.meta.dirname, "../../../node_modules"), pathOf(cwd, "node_modules"));
    async function start() {
      const [node, ...args] = nodeCommand(pathOf(import.meta.dirname, "dev-mode-app.ts"), String(port));
      const child = spawn(node, args, { cwd });
      later(() => child.kill("SIGKILL"));
      let output = "";
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
      await until(() => output.includes("listening") || child.exitCode !== null);
      assert.match(output, /listening with 0 rooms/);
      return child;
    }
    const { join } = clientsOf(`ws://127.0.0.1:${port}`, skirmish());
    const first = await start();
    const old = await join();
    first.kill("SIGTERM");
    await Promise.all([once(first, "exit"), until(() => old.status !== "connected")]);
    assert.match(`${old.closed?.code} ${old.closed?.reason}`, /^4001 .*devMode cannot restore a match/);
    await start();
    assert.equal((await join()).confirmed.query(Health).length, 1);
  });

  it("the monitor's editor changes the world, as an edit that is recorded, or is refused", async () => {
    const { join, match, logged } = await served(skirmish());
    const { me, roomId, confirmed } = await join();
    const { world } = match();
    const edits: unknown[] = [];
    match().on("edit", (edit) => edits.push(edit));
    const call = (method, ...args) => matchMaker.remoteRoomCall(roomId, method, args);
    await call("_editStateProperty", ["Health", String(me), "current"], 7);
    await call("_editStateProperty", ["Wallet", String(me), "coins"], "[1,2]");
    await call("_deleteStateProperty", ["Hat", String(world.query(Hat)[0])]);
    await assert.rejects(call("_editStateProperty", ["Health", String(me), "current"], "many"), /current/);
    await assert.rejects(call("_editStateProperty", ["tick"], 1), /the monitor can set a field/);
    await assert.rejects(call("_deleteStateProperty", ["Health", String(me), "current"]), /the monitor can/);
    await until(() => confirmed.query(Hat).length === 0);
    for (const each of [world, confirmed])
      assert.deepEqual([each.get(me, Health), each.get(me, Wallet).coins], [{ current: 7 }, [1, 2]]);
    assert.deepEqual([edits.length, logged.filter(({ level }) => level === "warn").length], [3, 3]);
  });
});
