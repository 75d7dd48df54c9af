import { build } from "esbuild";
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { needProgram } from "../programs.ts";
import { cleanUp, PATIENCE_MS, scratchFolder } from "../running.ts";
import { sampleAll } from "./curves.ts";

describe("easing functions and curves", function () {
  this.timeout(PATIENCE_MS);
  after(cleanUp);

  for (const [engine, shell] of [
    ["JavaScriptCore", "jsc"],
    ["SpiderMonkey", "js102"],
  ] as const) {
    it(`give the same numbers on ${engine} as on V8`, async function () {
      const program = needProgram(this, shell);
      const outfile = join(scratchFolder(), "curves.js");
      const contents = `import { sampleAll } from "./curves.ts"; print(JSON.stringify(sampleAll()));`;
      await build({
        stdin: { contents, resolveDir: import.meta.dirname },
        bundle: true,
        target: "es2022",
        outfile,
      });
      const { stdout } = await promisify(execFile)(program, [outfile], { timeout: PATIENCE_MS });
      // JSON writes a double with enough digits to give its bits back.
      assert.deepEqual(JSON.parse(stdout), JSON.parse(JSON.stringify(sampleAll())));
    });
  }
});
