import { Client } from "@colyseus/sdk";
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { needProgram } from "../programs.ts";
import { cleanUp, freePort, later, until } from "../running.ts";
import { CHECKOUT, outside, put, run, withServer } from "./outside.ts";

const PLAY = `
import { World, component, field } from "rollcast";
import arena, { Health, Mana } from "rollcast/arena";
import { connect } from "rollcast/client";

export async function play(endpoint: string): Promise<number> {
  const [caster, target] = [await connect(endpoint, arena), await connect(endpoint, arena)];
  const outcome = await caster.cast("fireball", { targets: [target.me] });
  if (!outcome.ok) throw new Error(outcome.message);
  // @ts-expect-error: the types are really there, so a wrong field is an error.
  caster.world.get(caster.me, Mana)?.curent;
  const health = () => target.confirmed.get(target.me, Health)?.current ?? 0;
  await new Promise((resolve) => target.on("patch", () => health() < 500 && resolve(0)));
  await Promise.all([caster.leave(), target.leave()]);
  const Result = component("Result", { health: field.f32 });
  const world = new World();
  return world.get(world.spawn(Result({ health: health() })), Result)?.health ?? 0;
}
`;

const PROJECT = {
  "package.json": JSON.stringify({ name: "studio", private: true, type: "module" }),
  "tsconfig.json": JSON.stringify({
    compilerOptions: {
      strict: true,
      module: "NodeNext",
      target: "ES2022",
      types: ["node"],
      skipLibCheck: true,
      outDir: "built",
    },
    files: ["node.ts"],
  }),
  "play.ts": PLAY,
  "node.ts": `
    import { roomFor, serve } from "rollcast/server";
    import { TestMatch } from "rollcast/testing";
    import { play } from "./play.js";
    console.log(JSON.stringify([await play(process.argv[2]), ...[roomFor, serve, TestMatch].map((each) => typeof each)]));`,
  "index.html": `<script type="module">import { play } from "./play.ts"; play("ws://" + location.host);</script>`,
};

const SOURCES = {
  async "a tarball"(folder: string) {
    const clone = join(folder, "clone");
    await run(folder, "git", "clone", "--quiet", CHECKOUT, clone);
    await run(clone, "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund");
    await run(clone, "npm", "pack", "--pack-destination", folder);
    return join(
      folder,
      readdirSync(folder).find((name) => name.endsWith(".tgz"))!,
    );
  },
  "a git URL": async () => `git+${pathToFileURL(CHECKOUT)}`,
};

// Both come from the last commit, so commit before you run these.
for (const [source, specOf] of Object.entries(SOURCES)) {
  describe(`the package, installed from ${source}`, () => {
    const folder = outside();
    const project = join(folder, "a studio");

    afterEach(cleanUp);
    before(async () => {
      put(project, PROJECT);
      // A project that has older versions of Rollcast's optional peers must still be able to install it.
      const older = ["vite@7", "react@17", "@dimforge/rapier2d-deterministic-compat@0.19"];
      const tools = ["typescript@6.0", "@types/node@20", ...older];
      await run(project, "npm", "install", "--no-audit", "--no-fund", await specOf(folder), ...tools);
    });

    it("has types for a strict project, and serves the arena with its page for a match", async () => {
      await run(project, "npx", "tsc");
      await withServer(project, ["npx", "rollcast", "serve"], async (port) => {
        const [health, ...kinds] = JSON.parse(
          await run(project, "node", "built/node.js", `ws://127.0.0.1:${port}`),
        );
        assert.ok(health > 0 && health < 500);
        assert.deepEqual(kinds, ["function", "function", "function"]);
        const page = await (await fetch(`http://127.0.0.1:${port}/`)).text();
        const script = await fetch(
          new URL(/<script[^>]* src="([^"]+)"/.exec(page)![1], `http://127.0.0.1:${port}/`),
        );
        assert.deepEqual([script.status, (await script.text()).length > 50_000], [200, true]);
      });
    });

    // In a checkout, a development dependency swallows the unhandled rejections that would end the process here.
    it("outlasts a Redis that is read-only or full", async function () {
      const [program, redisPort] = [needProgram(this, "redis-server"), `${await freePort()}`];
      const settings = ["--bind", "127.0.0.1", "--port", redisPort, "--save", ""];
      const redis = spawn(program, settings, { cwd: folder });
      later(() => redis.kill());
      let said = "";
      redis.stdout.on("data", (chunk) => (said += chunk));
      await until(() => said.includes("Ready to accept"));
      const cli = [join(dirname(program), "redis-cli"), "-h", "127.0.0.1", "-p", redisPort] as const;
      const serve = ["node_modules/.bin/rollcast", "serve", "--redis", `redis://127.0.0.1:${redisPort}`];
      await withServer(project, serve, async (port) => {
        const status = async (path, init?) => (await fetch(`http://127.0.0.1:${port}${path}`, init)).status;
        for (const [start, end] of [
          [`replicaof 127.0.0.1 ${redisPort}`, "replicaof no one"],
          ["config set maxmemory 1", "config set maxmemory 0"],
        ]) {
          const room = await new Client(`ws://127.0.0.1:${port}`).joinOrCreate("arena");
          await run(folder, ...cli, ...start.split(" "));
          await room.leave();
          await until(async () => (await status("/healthz")) === 503);
          assert.equal(await status("/matchmake/create/arena", { method: "POST", body: "{}" }), 503);
          await run(folder, ...cli, ...end.split(" "));
          await until(async () => (await status("/healthz")) === 200);
        }
        await (await new Client(`ws://127.0.0.1:${port}`).joinOrCreate("arena")).leave();
      });
    });

    it("says which Vite its own build needs", async () => {
      const game = join(project, "inner");
      put(game, { "game/index.ts": `export { default } from "rollcast/arena";`, "page/index.html": "" });
      await assert.rejects(run(game, "npx", "rollcast", "build"), /needs Vite 8, and found 7\.[^]*vite@8/);
    });

    it("builds for the browser with Vite, with no Node module in it", async () => {
      const output = await run(project, "sh", "-c", "npx vite build 2>&1");
      assert.doesNotMatch(output, /externalized for browser/);
      assert.ok(readdirSync(join(project, "dist/assets")).some((name) => name.endsWith(".js")));
    });

    it("runs a load test, and makes a new game, with nothing more installed", async () => {
      const report = JSON.parse(
        await run(project, "npx", "rollcast", "loadtest", "--clients", "4", "--duration", "3", "--json"),
      );
      assert.deepEqual([report.joined, report.desyncs, report.commands.lost], [4, 0, 0]);
      await run(project, "npx", "rollcast", "init", "next");
      assert.equal(readdirSync(join(project, "next/vendor")).length, 1);
    });
  });
}
