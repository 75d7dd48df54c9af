import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";

// The `ts` blocks of a page are one module, which is compiled and run. A `ts no-run` block is a module of its
// own, which is only compiled. A block with `file=` belongs to the tutorial, which its own test follows.

const ROOT = join(import.meta.dirname, "../..");
/** Inside the package, so that "rollcast" resolves to it. */
const SCRATCH = join(ROOT, ".examples");
const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const FENCE = /^```(.*)\n([^]*?)^```$/gm;

const textOf = (page: string) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page: string, kind: string) =>
  [...textOf(page).matchAll(FENCE)].filter(([, info]) => info === kind).map(([, , code]) => code);
const moduleOf = (page: string, suffix = "") => join(SCRATCH, `${basename(page, ".md")}${suffix}.ts`);

async function node(...args: string[]) {
  await promisify(execFile)(process.execPath, args, { cwd: ROOT, timeout: 200_000 }).catch(
    ({ stdout, message }) => assert.fail(`${message}\n${stdout}`),
  );
}

function anchorsOf(page: string) {
  const headings =
    textOf(page)
      .replace(FENCE, "")
      .match(/^#+ .*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .replace(/^#+ /, "")
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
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

  it("has no link that leads nowhere", () => {
    const broken = PAGES.flatMap((page) =>
      [
        ...textOf(page)
          .replace(FENCE, "")
          .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
      ].flatMap(([link, path, anchor]) => {
        const target = path === "" ? page : join(dirname(page), path);
        return existsSync(join(ROOT, target)) && (anchor === "" || anchorsOf(target).includes(anchor))
          ? []
          : [`${page}: ${link}`];
      }),
    );
    assert.deepEqual(broken, []);
  });

  it("lists every page in the README", () => {
    const unlisted = PAGES.slice(1).filter((page) => !textOf("README.md").includes(`](${page})`));
    assert.deepEqual(unlisted, []);
  });
});
