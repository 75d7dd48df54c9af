import { build } from "esbuild";
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import arena from "../../arena/index.ts";
import { readSpells } from "../../server/spell-files/index.ts";
import { needProgram } from "../programs.ts";
import { cleanUp, PATIENCE_MS, scratchFolder } from "../running.ts";
import { play } from "./match.ts";

const TICKS = 10_000;

describe(`an arena match of ${TICKS} ticks`, function () {
  this.timeout(PATIENCE_MS);
  after(cleanUp);
  const spells = readSpells(arena, []);
  let script: string;
  let onV8;

  before(async () => {
    script = join(scratchFolder(), "match.js");
    const contents = `import { play } from "./match.ts"; print(JSON.stringify(play(${JSON.stringify(spells)}, ${TICKS})));`;
    await build({
      stdin: { contents, resolveDir: import.meta.dirname },
      bundle: true,
      target: "es2022",
      conditions: ["rollcast-source"],
      define: { "import.meta.url": '""' },
      outfile: script,
    });
    onV8 = play(spells, TICKS);
    assert.ok(onV8.kills > 10 && new Set(onV8.checksums).size === TICKS / 10);
  });

  for (const [engine, shell] of [
    ["JavaScriptCore", "jsc"],
    ["SpiderMonkey", "js102"],
  ] as const) {
    it(`gives the same checksums on ${engine} as on V8`, async function () {
      const { stdout } = await promisify(execFile)(needProgram(this, shell), [script], {
        timeout: PATIENCE_MS,
      });
      assert.deepEqual(JSON.parse(stdout), onV8);
    });
  }
});
