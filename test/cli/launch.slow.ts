import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import arena, { Profile } from "../../arena/index.ts";
import { nodeCommand } from "../../loadtest/load/child.ts";
import { syncFolder } from "../../scripts/sync-folder.js";
import { loaderReason } from "../../server/host/transport.ts";
import { clientsOf } from "../in-process.ts";
import { cleanUp, isAlive, later, PATIENCE_MS, rollcast, scratchFolder, serving, until } from "../running.ts";

const ROOT = join(import.meta.dirname, "../..");
const SERVE = nodeCommand(join(ROOT, "cli/main.ts"), "serve", "--port", "0", "--drain", "0.3")
  .map((word) => `'${word}'`)
  .join(" ");

async function launched(program: string, args: string[]) {
  const launcher = spawn(program, args, { cwd: ROOT, detached: true });
  let log = "";
  launcher.stderr.on("data", (data) => (log += data));
  await until(() => / is at /.test(log));
  const { pid, url } = JSON.parse(log.split("\n").find((line) => / is at /.test(line))!);
  later(() => isAlive(pid) && process.kill(pid, "SIGKILL"));
  return { launcher, pid, url, log: () => log };
}

describe("a server that another program started", function () {
  this.timeout(PATIENCE_MS);
  before(function () {
    if (process.platform !== "linux") this.skip();
  });
  afterEach(cleanUp);

  // The `true` keeps any shell from making way for the server, as dash never does.
  for (const [name, signal, program, ...args] of [
    ["npm", "SIGTERM", "npm", "exec", "--call", `${SERVE}; true`],
    ["npm", "SIGKILL", "npm", "exec", "--call", `${SERVE}; true`],
    ["a shell", "SIGTERM", "sh", "-c", `${SERVE} 2>&2 && true`],
  ] as const) {
    it(`drains when ${name} ends by ${signal}`, async () => {
      const { launcher, pid, url, log } = await launched(program, [...args]);
      const client = await clientsOf(url.replace("http", "ws"), arena).join();
      launcher.kill(signal);
      await until(() => client.closed && !isAlive(pid));
      assert.equal(client.closed.code, 4001);
      assert.match(log(), /the command that started the server has ended[^]*matches have 0.3 s to end/);
    });
  }

  it("goes on when it was put in the background", async () => {
    const { launcher, url } = await launched("sh", ["-c", `${SERVE} & wait`]);
    launcher.kill("SIGKILL");
    await sleep(750);
    assert.equal((await fetch(`${url}/healthz`)).status, 200);
  });

  it("takes no notice of the ROLLCAST_PORT that Kubernetes sets for a Service", async () => {
    const env = { ROLLCAST_PORT: "tcp://127.0.0.1:2567" };
    // The scene is read after the flags are, and before the default port would be opened.
    const { stderr } = await rollcast(["serve", "--scene", "nothing.json"], env).ended;
    assert.match(stderr, /^--scene nothing\.json: ENOENT/);
  });
});

describe("rollcast serve --scene", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  function sceneFile(encode: (text: string) => Buffer) {
    const entities = [{ id: 1, components: { Profile: { name: "Renée", bot: false, seat: 9 } } }];
    const file = join(scratchFolder(), "scene.json");
    const text = JSON.stringify({ format: "rollcast-scene", version: 1, entities });
    writeFileSync(file, encode(text + " ".repeat(300_000)));
    return file;
  }

  it("reads UTF-16, in a file that is larger than a spell may be", async () => {
    const server = await serving(["--scene", sceneFile((text) => Buffer.from(`\ufeff${text}`, "utf16le"))]);
    const { confirmed } = await clientsOf(server.endpoint, arena).join({ spectator: true });
    assert.equal(confirmed.get(confirmed.query(Profile)[0], Profile).name, "Renée");
  });

  it("refuses Windows-1252 at its first bad byte", async () => {
    const file = sceneFile((text) => Buffer.from(text, "latin1"));
    const { code, stderr } = await rollcast(["serve", "--port", "0", "--scene", file]).ended;
    assert.equal(code, 1);
    assert.match(stderr, /scene:1:\d+: the byte 0xE9 is not valid UTF-8.*Windows-1252; save it as UTF-8/);
  });
});

describe("the reason why uWebSockets.js does not load", () => {
  afterEach(cleanUp);

  it("is the loader's whole message, on one line", () => {
    const error = new Error("This version supports only glibc.\n\nError: version `GLIBC_2.38' not found");
    assert.equal(
      loaderReason(error),
      "This version supports only glibc. Error: version `GLIBC_2.38' not found",
    );
  });

  it("is the warning of a build that would fall back to JavaScript", async () => {
    const preload = join(scratchFolder(), "no-addon.cjs");
    writeFileSync(
      preload,
      `const { dlopen } = process;
       process.dlopen = (...given) => {
         if (/uws_/.test(given[1])) throw new Error("GLIBC_9.9 not found");
         return dlopen(...given);
       };`,
    );
    const env = { NODE_OPTIONS: `--require "${preload}"` };
    const { stderr } = await rollcast(["serve", "--port", "0", "--transport", "uws"], env).ended;
    // On a Node for which the build has no addon, the loader fails sooner.
    assert.match(
      stderr,
      /^uWebSockets.js is not available: .*(GLIBC_9.9 not found|Cannot find module .*uws_.*)\n$/,
    );
  });
});

describe("a build", () => {
  afterEach(cleanUp);

  it("leaves unchanged files of dist/ alone, replaces the others, and removes what has gone", () => {
    const [built, dist] = [scratchFolder(), scratchFolder()];
    for (const [folder, own] of [
      [built, "new"],
      [dist, "old"],
    ]) {
      mkdirSync(join(folder, "cli"));
      for (const [name, text] of [
        ["same", "same"],
        ["changed", own],
        [own, ""],
      ])
        writeFileSync(join(folder, "cli", name), text);
    }
    const before = statSync(join(dist, "cli/same"));
    syncFolder(built, dist);
    const after = statSync(join(dist, "cli/same"));
    assert.deepEqual([after.ino, after.ctimeMs], [before.ino, before.ctimeMs]);
    assert.deepEqual(readdirSync(join(dist, "cli")).sort(), ["changed", "new", "same"]);
    assert.equal(readFileSync(join(dist, "cli/changed"), "utf8"), "new");
  });
});
