import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { API_PAGES, FENCE, PAGES, ROOT, textOf } from "./pages.ts";

// The `ts` blocks of a page are one module, which is compiled and run. A `ts no-run` block is a module of its
// own, which is only compiled. A block with `file=` belongs to the tutorial, which its own test follows.
// A `ts example` block of the API reference comes from a doc comment, and is compiled like a `ts no-run` block.

/** Inside the package, so that "rollcast" resolves to it. */
const SCRATCH = join(ROOT, ".examples");

const blocksOf = (page: string, kind: string) =>
  [...textOf(page).matchAll(FENCE)].filter(([, info]) => info === kind).map(([, , code]) => code);
const moduleOf = (page: string, suffix = "") => join(SCRATCH, `${page.replaceAll("/", "-")}${suffix}.ts`);

async function node(...args: string[]) {
  await promisify(execFile)(process.execPath, args, { cwd: ROOT, timeout: 200_000 }).catch(
    ({ stdout, message }) => assert.fail(`${message}\n${stdout}`),
  );
}

describe("the manual", function () {
  this.timeout(240_000);

  before(() => {
    rmSync(SCRATCH, { recursive: true, force: true });
    mkdirSync(SCRATCH);
    for (const page of PAGES) {
      writeFileSync(moduleOf(page), `${blocksOf(page, "ts").join("\n")}export {};\n`);
      blocksOf(page, "ts no-run").forEach((code, i) =>
        writeFileSync(moduleOf(page, `-${i + 1}`), `${code}export {};\n`),
      );
    }
    // For an example that imports a file of the reader's own, such as a map.
    writeFileSync(join(SCRATCH, "data.d.ts"), 'declare module "*.json";');
    const examples = API_PAGES.flatMap((page) =>
      blocksOf(page, "ts example").map((code, i) => [moduleOf(page, `-${i + 1}`), code]),
    );
    assert.ok(examples.length > 0, "the API reference has examples");
    for (const [file, code] of examples) writeFileSync(file, code);
    const config = {
      extends: "../tsconfig.json",
      compilerOptions: { noEmit: true, rootDir: "..", declaration: false },
      include: ["*.ts"],
    };
    writeFileSync(join(SCRATCH, "tsconfig.json"), JSON.stringify(config));
  });

  after(() => rmSync(SCRATCH, { recursive: true, force: true }));

  it("has code that compiles strictly", () => node("node_modules/typescript/bin/tsc", "-p", SCRATCH));

  for (const page of PAGES.filter((each) => blocksOf(each, "ts").length > 0)) {
    it(`has code in ${page} that runs`, () =>
      node("--import=tsx", "--conditions=rollcast-source", moduleOf(page)));
  }
});
