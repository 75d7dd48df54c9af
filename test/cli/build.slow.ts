import assert from "node:assert/strict";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { get } from "node:http";
import { dirname, join } from "node:path";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { connect } from "../../client-sdk/index.ts";
import game from "../../examples/pickpockets/game/index.ts";
import { loadUws } from "../../server/host/uws-listener.ts";
import { CHECKOUT, outside, put, withServer } from "../package/outside.ts";
import { ROLLCAST, SERVER_MODULE, starterCopy } from "./project.ts";

const contentsOf = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => [
      path,
      statSync(join(folder, path)).isFile() ? readFileSync(join(folder, path), "latin1") : "",
    ]),
  );

/** Unlike `fetch`, it gives the bytes as they were sent. */
const request = (port: number, path: string, headers = {}) =>
  new Promise<any>((resolve, reject) =>
    get({ host: "127.0.0.1", port, path, headers, agent: false }, async (response) =>
      resolve(Object.assign(response, { body: Buffer.concat(await response.toArray()) })),
    ).on("error", reject),
  );

/** A client is refused or admitted by the server module, whose hook then runs. The spell is there. */
async function play(port: number, cwd: string) {
  const endpoint = `ws://127.0.0.1:${port}`;
  await assert.rejects(connect(endpoint, game, { token: "bad" }));
  const [thief, victim] = [await connect(endpoint, game), await connect(endpoint, game)];
  const outcome = await thief.cast("swipe", { targets: [victim.me] });
  await Promise.all([thief.leave(), victim.leave()]);
  assert.equal(outcome.ok, true);
  assert.match(readFileSync(join(cwd, "joins.txt"), "utf8"), /only-the-server-knows/);
}

describe("rollcast build", function () {
  this.timeout(240_000);
  const copy = outside();
  let project: ReturnType<typeof starterCopy>;
  let dist: string;

  before(async () => {
    project = starterCopy({
      "game/server.ts": SERVER_MODULE,
      "page/art/a b.txt": "art",
      "page/.env": "KEY=1",
    });
    dist = join(project.folder, "dist");
    const { code, output } = await project.rollcast("build");
    assert.equal(code, 0, output);
    cpSync(dist, copy, { recursive: true });
  });
  after(() => project.remove());

  it("runs by itself, with the server module, the spells, the inspector and a page that can be cached", () =>
    withServer(copy, [process.execPath, "server.js", "--admin", "0"], async (port, output) => {
      await play(port, copy);
      const index = await request(port, "/");
      assert.equal(index.headers["cache-control"], "no-cache");
      assert.equal((await request(port, "/", { "if-none-match": index.headers.etag })).statusCode, 304);
      const script = /src="\.(\/hashed\/[^"]+)"/.exec(index.body.toString())![1];
      const plain = await request(port, script);
      assert.match(plain.headers["cache-control"], /immutable/);
      for (const [accepted, name, unpack] of [
        ["gzip, br", "br", brotliDecompressSync],
        ["br;q=0, gzip", "gzip", gunzipSync],
      ] as const) {
        const { headers, body } = await request(port, script, { "accept-encoding": accepted });
        assert.deepEqual([headers["content-encoding"], unpack(body).equals(plain.body)], [name, true]);
      }
      assert.equal((await request(port, "/art/a%20b.txt")).body.toString(), "art");
      for (const path of ["/.env", "/main.ts", "/../server.js", "/server.js"])
        assert.equal((await request(port, path)).statusCode, 404, path);
      const admin = Number(/inspector is at http:\/\/127.0.0.1:(\d+)/.exec(output())![1]);
      for (const path of ["/", "/main.js", "/frame.css", "/metrics"])
        assert.equal((await request(admin, path)).statusCode, 200, path);
    }));

  it("keeps the server module out of the page", () => {
    const holders = Object.entries(contentsOf(dist)).filter(([, text]) =>
      text.includes("only-the-server-knows"),
    );
    assert.deepEqual(
      holders.map(([path]) => path),
      ["server.js"],
    );
  });

  it("takes the native addons that are installed beside it", async function () {
    if (!(await loadUws().catch(() => false))) this.skip();
    for (const name of ["@colyseus/uwebsockets-transport", "node-datachannel"]) {
      mkdirSync(dirname(join(copy, "node_modules", name)), { recursive: true });
      symlinkSync(realpathSync(join(CHECKOUT, "node_modules", name)), join(copy, "node_modules", name));
    }
    await withServer(
      copy,
      [process.execPath, "server.js", "--udp", "0", "--store", "kept"],
      async (port, output) => {
        await play(port, copy);
        assert.match(output(), /on uws[^]*datagrams are on UDP[^]*matches are kept/);
      },
    );
  });

  for (const [fault, path, from, to, message] of [
    ["a syntax error in a rule", "game/walk.ts", "= 6;", "= ;", /^game\/walk\.ts:5:15: /],
    [
      "a rule that throws as it loads",
      "game/walk.ts",
      "= 6;",
      "= nothing;",
      /^game\/walk\.ts:5:15: nothing is not/,
    ],
    [
      "a definition that is wrong",
      "game/components.ts",
      "field.u32.default(10)",
      "7",
      /^game\/components\.ts:11:\d+: /,
    ],
    ["a broken spell", "spells/swipe.spell", '"steal"', '"stael"', /spells\/swipe\.spell:11:\d+: .*stael/],
    ["a syntax error in the page", "page/draw.ts", "canvas.width / (", "/ (", /^page\/draw\.ts:6:\d+: /],
    [
      "a missing import in the page",
      "page/main.ts",
      "./draw.ts",
      "./drew.ts",
      /^page\/main\.ts:6:\d+: .*drew/,
    ],
    [
      "a page that imports the server module",
      "page/main.ts",
      "import game",
      'import "../game/server.ts";\nimport game',
      /^page\/main\.ts:5:\d+: .*server only/,
    ],
  ] as const) {
    it(`names the place of ${fault}, and leaves the last build`, async () => {
      const before = contentsOf(dist);
      const undo = project.edit(path, from, to);
      const { code, output } = await project.rollcast("build").finally(undo);
      assert.match(output, message);
      assert.equal(code, 1);
      assert.equal(JSON.stringify(contentsOf(dist)) === JSON.stringify(before), true);
    });
  }

  it("refuses to write over files that no build made", async () => {
    const { code, output } = await project.rollcast("build", "--out", ".");
    assert.match(output, /has page, spells, which no build made/);
    assert.deepEqual([code, existsSync(join(project.folder, "page/main.ts"))], [1, true]);
  });

  it("replaces the last build, and keeps what was put beside it", async () => {
    put(dist, { "node_modules/addon/index.js": "", "saves/hero.json": "{}", "page/stale.js": "" });
    assert.equal((await project.rollcast("build")).code, 0);
    const kept = ["node_modules/addon/index.js", "saves/hero.json", "page/stale.js"].map((path) =>
      existsSync(join(dist, path)),
    );
    assert.deepEqual(kept, [true, true, false]);
  });
});

describe("rollcast serve, beside a game/server.ts", () => {
  const SERVE = [...ROLLCAST, "serve", "--game", "game/index.ts"];

  it("takes its hooks and onAuth, and bundles no page that imports it", async () => {
    const { folder, remove } = starterCopy({
      "game/server.ts": 'export default { onAuth: (token) => token !== "bad" };',
      "page/leak.ts": 'import server from "../game/server.ts";\nconsole.log(server);',
    });
    await withServer(folder, SERVE, async (port) => {
      await assert.rejects(connect(`ws://127.0.0.1:${port}`, game, { token: "bad" }));
      await (await connect(`ws://127.0.0.1:${port}`, game)).leave();
      assert.equal((await request(port, "/leak.ts")).statusCode, 500);
    }).finally(remove);
  });

  it("does not run one that is the game's own program", async () => {
    const { folder, remove } = starterCopy({ "game/server.ts": "process.exit(3);" });
    await withServer(folder, SERVE, async (_, output) =>
      assert.match(output(), /game\/server\.ts is not used: it has no default export/),
    ).finally(remove);
  });
});
