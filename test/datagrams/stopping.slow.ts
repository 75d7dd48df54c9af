import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import arena from "../../arena/index.ts";
import { clientsOf } from "../in-process.ts";
import { cleanUp, rollcast, serving, until } from "../running.ts";

/** `STOP_ROUNDS=30 npx mocha test/datagrams/stopping.slow.ts` runs more. */
const ROUNDS = Number(process.env.STOP_ROUNDS ?? 2);

describe("serve --udp", function () {
  this.timeout(60_000 * ROUNDS);
  afterEach(cleanUp);

  it("stops cleanly with channels that are open, and others that are being set up", async () => {
    for (let round = 0; round < ROUNDS; round++) {
      const server = await serving(["--udp", "0", "--drain", "0"]);
      const { join } = clientsOf(server.endpoint, arena);
      const joinSome = () => Promise.all(Array.from({ length: 6 }, () => join({ predict: false })));
      const clients = await joinSome();
      await until(() => clients.every(({ stats }) => stats.channel === "datagram"));
      clients.push(...(await joinSome()));
      await sleep((round * 37) % 150);
      server.child.kill(round % 2 ? "SIGINT" : "SIGTERM");
      const { code, stderr } = await server.ended;
      assert.equal(code, 0, stderr);
      await until(() => clients.every(({ closed }) => closed));
      assert.deepEqual(new Set(clients.map(({ closed }) => closed.code)), new Set([4001]));
    }
  });

  it("gives the install command when the library is missing", async () => {
    const hide = `import M from "node:module";const r=M._resolveFilename;M._resolveFilename=(n,...a)=>r(n==="node-datachannel"?"./absent":n,...a)`;
    const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(hide)}` };
    const { code, stderr } = await rollcast(["serve", "--port", "0", "--udp", "0"], env).ended;
    assert.equal(code, 1);
    assert.match(stderr, /which is not installed\. Run: npm install node-datachannel/);
  });
});
