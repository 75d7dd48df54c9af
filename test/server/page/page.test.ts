import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { onEachTransport, served } from "../../in-process.ts";
import { cleanUp, scratchFolder, until } from "../../running.ts";
import { skirmish } from "../../skirmish.ts";

const gameIn = (folder: string) =>
  skirmish({ files: { base: pathToFileURL(join(folder, "game.ts")).href, page: "page" } });

async function site(transport) {
  const folder = join(scratchFolder(), "a game");
  mkdirSync(join(folder, "page/art"), { recursive: true });
  const files = {
    "secret.txt": "hidden",
    "rules.ts": "export const speed: number = 41;",
    "page/index.html": "<p>hello",
    "page/.env": "hidden",
    "page/art/a b.svg": "<svg/>",
    "page/main.ts": 'import { speed } from "../rules.ts"; console.log(speed);',
  };
  for (const [path, text] of Object.entries(files)) writeFileSync(join(folder, path), text);
  symlinkSync(join(folder, "secret.txt"), join(folder, "page/link.txt"));
  symlinkSync(folder, join(folder, "page/up"));
  const { server, logged } = await served(gameIn(folder), { transport });
  /** Not `fetch`, which would tidy the path. */
  const ask = (path: string) =>
    new Promise<any>((resolve, reject) =>
      get({ host: "127.0.0.1", port: server.port, path, agent: false }, async (response) => {
        const body = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, type: response.headers["content-type"], body });
      }).on("error", reject),
    );
  return { folder, ask, logged };
}

describe("a game's page", () => {
  afterEach(cleanUp);

  onEachTransport((transport) => {
    it("is served with its files, and no path leads out of its folder", async () => {
      const { ask } = await site(transport);
      assert.deepEqual(await ask("/?a=1"), {
        status: 200,
        type: "text/html; charset=utf-8",
        body: "<p>hello",
      });
      assert.equal((await ask("/art/a%20b.svg")).type, "image/svg+xml");
      const paths = `/../secret.txt /%2e%2e/secret.txt /art/..%2f..%2fsecret.txt /..%5csecret.txt //secret.txt /.env
        /link.txt /up/secret.txt /up/rules.js /index.html%00 /%ff /art /art/ /nothing`;
      for (const path of paths.split(/\s+/)) assert.equal((await ask(path)).status, 404, path);
    });
  });

  it("has its scripts bundled, again after a save, and tells only the log why one is broken", async () => {
    const { ask, folder, logged } = await site("auto");
    for (const path of ["/main.ts", "/main.js"]) assert.match((await ask(path)).body, /\b41\b/);
    writeFileSync(join(folder, "rules.ts"), "export const speed = ;");
    await until(async () => (await ask("/main.js")).status === 500);
    assert.doesNotMatch((await ask("/main.js")).body, /rules/);
    assert.match(logged.at(-1).message, /rules\.ts:1:/);
    writeFileSync(join(folder, "rules.ts"), "export const speed = 42;");
    await until(async () => /\b42\b/.test((await ask("/main.js")).body));
  });

  it("stops the start if it has no index.html", () =>
    assert.rejects(served(gameIn(scratchFolder())), /skirmish's page has no index\.html/));
});
