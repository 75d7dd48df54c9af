import { Client as StockClient } from "@colyseus/sdk";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";
import { connect } from "../../client-sdk/index.ts";
import { Position, Purse } from "../../examples/pickpockets/game/components.ts";
import game from "../../examples/pickpockets/game/index.ts";
import { put, withServer } from "../package/outside.ts";
import { ROLLCAST, starterCopy } from "./project.ts";

globalThis.WebSocket ??= WebSocket as any;

describe("rollcast dev", function () {
  this.timeout(240_000);
  let project: ReturnType<typeof starterCopy>;
  let [port, output] = [0, () => ""];
  let stop: () => void;
  let running: Promise<void>;
  let sdk, stock;

  async function until(what: string, holds: () => unknown) {
    for (const end = Date.now() + 40_000; !(await holds()); await sleep(10))
      if (Date.now() > end) assert.fail(`never happened: ${what}\n${output()}`);
  }
  /** Does something, and waits for what the server then logs. */
  async function logged<T>(pattern: RegExp, act: () => T) {
    const from = output().length;
    const result = act();
    await until(String(pattern), () => pattern.test(output().slice(from)));
    return result;
  }
  const edit = (path: string, from: string, to: string, pattern = /rules reloaded/) =>
    logged(pattern, () => project.edit(path, from, to));
  const get = (path: string) => fetch(`http://127.0.0.1:${port}${path}`);
  const stockPlace = () => [...stock.state.Position.entries()].find(([id]) => Number(id) !== sdk.me)![1];
  const sdkPlace = () => sdk.confirmed.get(sdk.me, Position);

  /** Which way both go while they ask to go right. */
  async function direction() {
    await until("the SDK is back", () => sdk.status === "connected");
    const from = [sdkPlace().x, stockPlace().x];
    const moves = () => [sdkPlace().x - from[0], stockPlace().x - from[1]];
    const steer = (x: number) => (sdk.setInput({ x }), stock.send("input", { x }));
    steer(1);
    await until("both move", () => moves().every((move) => Math.abs(move) > 0.05));
    steer(0);
    await until("both stand", () => [...stock.state.Input.values()].every(({ x }) => x === 0));
    return moves().map(Math.sign);
  }

  before(async () => {
    project = starterCopy({ "game/server.ts": "export default { hooks: {} }; // only-the-server-knows" });
    project.edit("game/walk.ts", "= 6", "= 1");
    await new Promise<void>((ready, failed) => {
      running = withServer(project.folder, [...ROLLCAST, "dev"], (...given) => {
        [port, output] = given;
        ready();
        return new Promise((resolve) => (stop = resolve));
      }).catch(failed);
    });
    sdk = await connect(`ws://127.0.0.1:${port}`, game, { predict: false });
    stock = await new StockClient(`ws://127.0.0.1:${port}`).joinOrCreate(game.name);
    await until("the stock client has a state", () => stock.state.Position?.size === 2);
  });
  after(async () => {
    await sdk?.leave();
    stop?.();
    await running;
    project.remove();
  });

  it("has the page, the health check and the inspector, and gives out no server code", async () => {
    assert.match(await (await get("/")).text(), /Pickpockets/);
    assert.equal((await (await get("/healthz")).json()).clients, 2);
    const inspector = /inspector is at (http:[\d./:]+)/.exec(output())![1];
    assert.equal((await (await fetch(`${inspector}/rooms`)).json()).length, 1);
    for (const query of ["", "?raw", "?import&raw"]) {
      const text = await (await get(`/@fs${project.folder}/game/server.ts${query}`)).text();
      assert.doesNotMatch(text, /only-the-server-knows/);
    }
  });

  it("gives its page script the channel on which it hears of changes", async () => {
    assert.match(await (await get("/@rollcast/dev.js")).text(), /import\.meta\.hot = .*createHotContext/);
  });

  it("changes a rule under an SDK client and a stock client, which keeps its socket and its objects", async () => {
    assert.deepEqual(await direction(), [1, 1]);
    const [entry, before, me] = [stockPlace(), stockPlace().toJSON(), sdk.me];
    let drops = 0;
    stock.onDrop(() => drops++);
    await edit("game/walk.ts", "= 1", "= -1");
    const { tick } = stock.state;
    await until("a patch of the new rules", () => stock.state.tick > tick + 6);
    assert.deepEqual(stockPlace().toJSON(), before);
    assert.deepEqual(await direction(), [-1, -1]);
    assert.deepEqual([stockPlace() === entry, drops, sdk.me], [true, 0, me]);
    const outcome = new Promise<any>((resolve) => stock.onMessage("outcome", resolve));
    stock.send("cast", { id: 1, spell: "nothing" });
    assert.equal((await outcome).id, 1);
  });

  for (const [fault, to, message] of [
    ["a syntax error", "SPEED * * time.delta", /game\/walk\.ts:13:\d+: /],
    ["a rule that throws at once", "nothing * time.delta", /game\/walk\.ts:13:\d+: .*nothing is not defined/],
    ["a loop that never ends", "(() => { for (;;); })()", /Does a loop never end/],
  ] as const) {
    it(`keeps the last good rules after ${fault}`, async () => {
      const undo = await edit("game/walk.ts", "SPEED * time.delta", to, message);
      assert.deepEqual(await direction(), [-1, -1]);
      await logged(/repaired/, undo);
    });
  }

  it("goes back to the last good rules when a new one throws later", async () => {
    const undo = await edit("game/walk.ts", "SPEED * time.delta", "input.y > 0 ? nothing : time.delta");
    assert.deepEqual(await direction(), [1, 1]);
    await logged(/game\/walk\.ts:13:\d+: .*nothing is not defined/, () => stock.send("input", { y: 1 }));
    stock.send("input", { y: 0 });
    const { tick } = stock.state;
    await until("the match goes on", () => stock.state.tick > tick + 60);
    assert.deepEqual(await direction(), [-1, -1]);
    await logged(/repaired/, undo);
  });

  it("reloads a spell, and the server module", async () => {
    await edit("spells/swipe.spell", "coins: 2", "coins: 3", /spells reloaded/);
    const hooks = `import { writeFileSync } from "node:fs";
      export default { onAuth: (token) => token !== "bad", hooks: { onResumed: (m) => writeFileSync("resumed", m.roomId) } };`;
    await logged(/rules reloaded/, () => put(project.folder, { "game/server.ts": hooks }));
    assert.equal(readFileSync(join(project.folder, "resumed"), "utf8"), sdk.roomId);
    await assert.rejects(connect(`ws://127.0.0.1:${port}`, game, { token: "bad" }));
  });

  it("gives an added field its default, and keeps the seat for a client with the new types", async () => {
    await until("the SDK is back", () => sdk.status === "connected");
    const [place, closed] = [sdkPlace(), new Promise((resolve) => stock.onLeave(resolve))];
    await edit("game/components.ts", "coins: field", "luck: field.u8.default(7), coins: field");
    assert.equal(await closed, 4102);
    await until("the old client is turned away", () => sdk.status === "closed");
    const { default: changed } = await import(join(project.folder, "game/index.ts"));
    const client = await connect(`ws://127.0.0.1:${port}`, changed, { seat: sdk.seat });
    const valueOf = ({ name }) =>
      client.confirmed.get(sdk.me, changed.synced.find(({ type }) => type.name === name).type);
    const values = [Position, Purse].map((type) => ({ ...valueOf(type) }));
    await client.leave();
    assert.deepEqual(values, [{ ...place }, { luck: 7, coins: 10 }]);
  });
});
