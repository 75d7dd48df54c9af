import { build } from "esbuild";
import assert from "node:assert/strict";
import { synctest } from "../../../loadtest/synctest/synctest.ts";
import { browserForTests } from "../../browser.ts";
import { DIMENSIONS, spaceOf } from "./spaces.ts";
import { play } from "./yard-match.ts";
import { yardGame, yardShapes } from "./yard.ts";

const TICKS = 10_000;

describe("physics", function () {
  this.timeout(900_000);
  const browser = browserForTests();

  it(`gives the same checksums for ${TICKS} ticks in Node and in Chromium`, async () => {
    const { outputFiles } = await build({
      stdin: {
        contents: 'import { play } from "./yard-match.ts"; window.play = play;',
        resolveDir: import.meta.dirname,
      },
      bundle: true,
      conditions: ["rollcast-source"],
      write: false,
    });
    const { page } = await browser.open("about:blank", { script: outputFiles[0].text });
    const inChromium = page.evaluate(`play(${TICKS})`);
    await new Promise((resolve) => setTimeout(resolve, 100));
    const inNode = await play(TICKS);
    for (const { began, thrown } of inNode) assert.ok(began > 500 && thrown > 70, `only ${began} contacts`);
    assert.deepEqual(await inChromium, inNode);
  });

  for (const dimensions of DIMENSIONS)
    it(`passes a longer sync test in ${dimensions}D`, async () => {
      const flat = dimensions === 2;
      const { physics } = await spaceOf(dimensions, {
        shapes: yardShapes(flat),
        precision: flat ? undefined : 1 / 1024,
      });
      const { fault, commands } = synctest(yardGame(physics, flat).game, { ticks: 600, seed: 2, players: 2 });
      assert.equal(fault, undefined);
      assert.ok(commands > 3, `only ${commands} throws`);
    });
});
