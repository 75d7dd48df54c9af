import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { browserForTests } from "../browser.ts";
import { newGame } from "./installed.ts";
import { CHECKOUT, outside, put, run, withServer } from "./outside.ts";

const STEPS = [
  ...readFileSync(join(CHECKOUT, "docs/tutorial.md"), "utf8").matchAll(
    /^```(ts|diff) file=(\S+)\n([^]*?)^```$/gm,
  ),
];

/** Does to the project what one of the tutorial's blocks says. */
function follow(project: string, [, kind, path, code]: RegExpExecArray) {
  if (kind === "ts") return put(project, { [path]: code });
  const side = (without: string) =>
    code.replace(new RegExp(`^[${without}].*\n`, "gm"), "").replace(/^./gm, "");
  const parts = readFileSync(join(project, path), "utf8").split(side("+"));
  assert.equal(parts.length, 2, `${path} should have these lines once:\n${side("+")}`);
  put(project, { [path]: parts.join(side("-")) });
}

describe("a new game", () => {
  const project = join(outside(), "my game");
  const browser = browserForTests();

  before(() => newGame(project));

  it("passes its test, its check and its load test at once", async () => {
    assert.match(await run(project, "npm", "test"), /pass 1\b/);
    await run(project, "npm", "run", "check");
    const report = JSON.parse(
      await run(project, "npm", "run", "-s", "loadtest", "--", "--clients", "8", "--duration", "4", "--json"),
    );
    assert.deepEqual([report.joined, report.desyncs, report.commands.applied > 0], [8, 0, true]);
  });

  it("passes its tests and the sync test after every step of the tutorial", async () => {
    for (const step of STEPS) follow(project, step);
    assert.match(await run(project, "npm", "test"), /pass 2\b/);
    await run(project, "npm", "run", "synctest");
  });

  it("is played in two tabs", () =>
    withServer(project, ["npm", "run", "dev", "--"], async (port) => {
      const tabs = [
        await browser.open(`http://127.0.0.1:${port}/?latency=200`),
        await browser.open(`http://127.0.0.1:${port}/`),
      ];
      for (const { page } of tabs) await page.getByText("Connected.").waitFor();
      const [thief, victim] = tabs.map(({ page }) => page);
      await victim.evaluate(`{
        const { fillText } = CanvasRenderingContext2D.prototype;
        window.drawn = new Set();
        CanvasRenderingContext2D.prototype.fillText = function (text, x, y) { drawn.add(text); fillText.call(this, text, x, y); };
      }`);
      await thief.keyboard.press("KeyE");
      await thief.getByText("Walk first, then dash.").waitFor();
      await thief.keyboard.press("Space");
      await victim.waitForFunction(`drawn.has("-2") && drawn.has("-1")`);
      assert.deepEqual(
        tabs.flatMap(({ errors }) => errors),
        [],
      );
    }));
});
