import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, loadavg } from "node:os";
import { join } from "node:path";
import { browserForTests } from "../browser.ts";
import { install, newGame } from "./installed.ts";
import { CHECKOUT, outside, run, withServer } from "./outside.ts";

/** Notes where the starter draws the player, in `own`. */
const WATCH = `{
  const { arc } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.arc = function (x, y, ...rest) {
    if (this.fillStyle === "#5fd39a") window.own = { x, y };
    arc.call(this, x, y, ...rest);
  };
}`;
const POLL = { polling: 10 };

function edit(project: string, path: string, from: string | RegExp, to: string) {
  const before = readFileSync(join(project, path), "utf8");
  assert.notEqual(before.replace(from, to), before);
  writeFileSync(join(project, path), before.replace(from, to));
}

/** Holds the key for right until the player has moved, and gives which way it went. */
async function walk(page) {
  const from = await page.evaluate("own.x");
  await page.keyboard.down("KeyD");
  await page.waitForFunction(`Math.abs(own.x - ${from}) > 1`, undefined, POLL);
  const [at, way] = [performance.now(), Math.sign((await page.evaluate("own.x")) - from)];
  await page.keyboard.up("KeyD");
  return { at, way, from };
}

/** Where the player comes to stand, once the server has had its say. */
async function standing(page) {
  for (let last; ; await page.waitForTimeout(500)) {
    const now = await page.evaluate("own.x");
    if (now === last) return now;
    last = now;
  }
}

/** Saves a new speed. Each page must then walk by it from where it stood. Gives how long the slowest took. */
async function changeSpeed(project: string, pages, speed: number) {
  const stood = await Promise.all(pages.map(standing));
  for (const page of pages) await page.evaluate("window.old = true");
  const saved = performance.now();
  edit(project, "game/walk.ts", /SPEED = .*;/, `SPEED = ${speed};`);
  const walks = await Promise.all(
    pages.map(async (page) => {
      await page.waitForFunction("!window.old && window.own", undefined, POLL);
      return walk(page);
    }),
  );
  assert.deepEqual(
    walks.map(({ way, from }) => [way, Math.round(from)]),
    stood.map((x) => [Math.sign(speed), Math.round(x)]),
  );
  return Math.round(Math.max(...walks.map(({ at }) => at)) - saved);
}

describe("a new game under rollcast dev", () => {
  const [project, old] = [join(outside(), "my game"), join(outside(), "old game")];
  const browser = browserForTests();
  const open = async (port: number) => {
    const tab = await browser.open(`http://127.0.0.1:${port}/`, { script: WATCH });
    tab.page.setDefaultTimeout(90_000);
    await tab.page.waitForFunction("window.own");
    return tab;
  };

  before(() => newGame(project));

  it("plays by a saved rule in two pages, and by the last good one through a syntax error", () =>
    withServer(project, ["npm", "run", "dev", "--"], async (port) => {
      const tabs = [await open(port), await open(port)];
      const pages = tabs.map(({ page }) => page);
      for (const page of pages) assert.equal((await walk(page)).way, 1);

      const times: number[] = [];
      for (const speed of [-2, 2, -1]) times.push(await changeSpeed(project, pages, speed));
      console.log(`      both pages played by the new rule after ${times.join(", ")} ms`);
      // The promise is for a machine that has time for it.
      if (loadavg()[0] < 1.5 * availableParallelism()) assert.ok(Math.min(...times) < 2000, String(times));

      edit(project, "game/walk.ts", /SPEED = .*;/, "SPEED = = 3;");
      for (const page of pages) {
        await page.getByRole("alert").getByText("game/walk.ts:5:15").waitFor();
        assert.equal((await walk(page)).way, -1);
      }
      // A page that is loaded now gets the good rules too, and the error.
      await pages[1].reload();
      await pages[1].getByRole("alert").waitFor();
      await pages[1].waitForFunction("window.own");
      assert.equal((await walk(pages[1])).way, -1);
      if (process.env.SCREENSHOT) await pages[1].screenshot({ path: process.env.SCREENSHOT });

      await changeSpeed(project, pages, 3);
      for (const page of pages) assert.equal(await page.getByRole("alert").count(), 0);
      const { rooms, clients } = await (await fetch(`http://127.0.0.1:${port}/healthz`)).json();
      assert.deepEqual([rooms, clients], [1, 2]);
      assert.deepEqual(
        tabs.flatMap(({ errors }) => errors),
        [],
      );
    }));

  it("shows an error in the page's code without reloading, and warns of a write to the client's worlds", () =>
    withServer(project, ["npm", "run", "dev", "--"], async (port) => {
      const { page } = await open(port);
      const warnings: string[] = [];
      page.on("console", (message) => message.type() === "warning" && warnings.push(message.text()));
      edit(project, "page/main.ts", "const held =", "const held = =");
      await page.getByRole("alert").getByText("page/main.ts:").waitFor();
      await walk(page);
      await page.keyboard.press("Space");
      await standing(page);
      assert.deepEqual(warnings, []);

      const writes = `client.on("tick", () => client.world.set(client.me, Purse, { coins: 99 }));
        client.confirmed.remove(client.me, Purse); client.confirmed.insert(client.me, Purse);`;
      edit(project, "page/main.ts", "const held = =", `${writes}\nconst held =`);
      await page.waitForEvent("console", (message) => message.text().includes("client.world.set()"));
      await standing(page);
      assert.deepEqual(
        warnings.map((text) => /client\S+\(\)/.exec(text)?.[0]),
        ["client.confirmed.remove()", "client.confirmed.insert()", "client.world.set()"],
      );
    }));

  it("still runs a game that the first release's init made, whose page knows of no seats", async () => {
    cpSync(join(CHECKOUT, "test/released-games/0.1.0"), old, { recursive: true });
    const { dependencies } = JSON.parse(readFileSync(join(project, "package.json"), "utf8"));
    cpSync(join(project, dependencies.rollcast.replace("file:", "")), join(old, "vendor/rollcast-0.1.0.tgz"));
    await install(old);
    assert.match(await run(old, "npm", "test"), /pass 1\b/);
    await withServer(old, ["npm", "start", "--"], async (port) =>
      assert.equal((await walk((await open(port)).page)).way, 1),
    );

    await assert.rejects(run(old, "npx", "rollcast", "dev"), /npm install --save-dev vite@8/);
    await run(old, "npm", "install", "--save-dev", "vite@8", "--no-audit", "--no-fund", "--prefer-offline");
    await withServer(old, ["npx", "rollcast", "dev"], async (port) => {
      const { page } = await open(port);
      await walk(page);
      await changeSpeed(old, [page], -2);
    });
    await run(old, "npx", "rollcast", "build");
  });
});
