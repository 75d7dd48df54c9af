import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { templates } from "../../cli/templates.ts";
import { browserForTests } from "../browser.ts";
import { newGame } from "./installed.ts";
import { outside, run, withServer } from "./outside.ts";

for (const { name, folder, start } of templates()) {
  describe(`the template ${name}`, () => {
    const [project, copy] = [join(outside(), "my game"), join(outside(), "dist")];
    const browser = browserForTests();

    before(() => newGame(project, "--template", name));

    it("has every script, and passes its test and its sync test", async () => {
      const { scripts } = JSON.parse(readFileSync(join(project, "package.json"), "utf8"));
      const wanted = ["start", "test", "dev", "build", "synctest", "loadtest"];
      assert.deepEqual(
        wanted.filter((script) => !scripts[script]),
        [],
      );
      assert.match(await run(project, "npm", "test"), /pass [1-9]/);
      await run(project, "npm", "run", "synctest");
    });

    it("is built, and played from a copy with no node_modules", async () => {
      await run(project, "npm", "run", "build");
      cpSync(join(project, "dist"), copy, { recursive: true });
      for (let above = copy; above !== "/"; above = join(above, ".."))
        assert.equal(existsSync(join(above, "node_modules")), false, `${above} has node_modules`);
      if (existsSync(join(project, "spells"))) assert.notEqual(readdirSync(join(copy, "spells")).length, 0);

      await withServer(copy, [process.execPath, "server.js", "--admin", "0"], async (port, output) => {
        const { page, errors, hosts } = await browser.open(`http://127.0.0.1:${port}/`);
        page.setDefaultTimeout(90_000);
        for (const text of start) await page.getByRole("button", { name: text }).first().click();
        const canvas = page.locator("canvas").first();
        await canvas.waitFor();

        // Whatever the game, a held key must change the player's input on the server.
        const admin = /inspector is at (http:[\d./:]+)/.exec(output())![1];
        const json = async (path: string, init?) => (await fetch(admin + path, init)).json();
        const until = async (what: string, holds: () => Promise<unknown>) => {
          for (const end = Date.now() + 90_000; !(await holds()); await sleep(100))
            if (Date.now() > end) assert.fail(`never happened: ${what}\n${errors.join("\n")}\n${output()}`);
        };
        await until(
          "the page joins",
          async () => (await (await fetch(`http://127.0.0.1:${port}/healthz`)).json()).clients > 0,
        );
        const [{ roomId }] = await json("/rooms");
        const call = async (method: string, params?) => {
          const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
          return (await json(`/rooms/${roomId}`, { method: "POST", body })).result;
        };
        const { default: game } = await import(join(folder, "game/index.ts"));
        const inputs = async () => {
          const { entity } = (await call("room.clients")).find(({ kind }) => kind === "sdk");
          return JSON.stringify(
            await call("world.get_components", { entity, components: [game.input.name] }),
          );
        };
        const still = await canvas.screenshot();
        await until("the key reaches the server", async () => {
          await page.keyboard.up("KeyD");
          await sleep(300);
          const resting = await inputs();
          await page.keyboard.down("KeyD");
          await sleep(300);
          return (await inputs()) !== resting;
        });
        await until("the picture changes", async () => !(await canvas.screenshot()).equals(still));
        assert.deepEqual([errors, [...hosts].filter(Boolean)], [[], [`127.0.0.1:${port}`]]);
        assert.doesNotMatch(output(), /"level":"error"/);
      });
    });
  });
}
