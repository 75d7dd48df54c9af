import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import arena from "../../arena/index.ts";
import starter from "../../examples/pickpockets/game/index.ts";
import { browserForTests } from "../browser.ts";
import { served } from "../in-process.ts";
import { cleanUp, later } from "../running.ts";

const PREFIX = "/games/play/";

/** Serves a port under `PREFIX`, which it strips. `strays` are the requests for any other path. */
async function proxyTo(port: number) {
  const strays: string[] = [];
  const strip = (url) => (url.startsWith(PREFIX) ? url.slice(PREFIX.length - 1) : void strays.push(url));
  const proxy = createServer((asked, answer) => {
    const [path, { method, headers }] = [strip(asked.url), asked];
    if (path === undefined) return void answer.writeHead(404).end();
    const passed = request({ host: "127.0.0.1", port, path, method, headers, agent: false }, (given) =>
      given.pipe(answer.writeHead(given.statusCode!, given.headers)),
    );
    asked.pipe(passed.on("error", () => answer.destroy()));
  });
  proxy.on("upgrade", ({ url, headers }, near) => {
    const path = strip(url);
    if (path === undefined) return void near.destroy();
    const far = connect(port, "127.0.0.1");
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    far.write(`GET ${path} HTTP/1.1\r\n${lines.join("")}\r\n`);
    for (const socket of [near, far]) socket.on("error", () => {});
    near.pipe(far).pipe(near);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  later(() => proxy.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(proxy.address() as any).port}${PREFIX}`, strays };
}

describe("a page behind a proxy's path", function () {
  this.timeout(120_000);
  const browser = browserForTests();
  afterEach(cleanUp);

  for (const [whose, game, joined] of [
    ["the starter's", starter, "Connected."],
    ["the arena's", arena, "500 / 500"],
  ] as const) {
    it(`loads and joins, if it is ${whose}`, async () => {
      const { server } = await served(game);
      const { url, strays } = await proxyTo(server.port);
      const { page, errors } = await browser.open(`${url}?latency=20`);
      await page.getByText(joined).waitFor({ timeout: 90_000 });
      assert.deepEqual([strays, errors], [[], []]);
    });
  }
});
