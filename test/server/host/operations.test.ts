import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import arena, { Totem } from "../../../arena/index.ts";
import { createLog } from "../../../server/log.ts";
import { Recording } from "../../../server/recording/recording.ts";
import { clientsOf, onEachTransport, rpc, served } from "../../in-process.ts";
import { cleanUp, later, PATIENCE_MS, rollcast, scratchFolder, serving, until } from "../../running.ts";
import { pay, skirmish } from "../../skirmish.ts";

describe("rollcast serve", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  onEachTransport((transport) => {
    it("on SIGTERM takes nobody new, lets the match go on, then tells why, closes the recording and exits with 0", async () => {
      const folder = scratchFolder();
      const server = await serving(["--transport", transport, "--drain", "3", "--record", folder]);
      const { join: enter } = clientsOf(server.endpoint, arena);
      const client = await enter();
      server.child.kill("SIGTERM");
      await server.says(/matches have 3 s to end/);
      const health = await fetch(`${server.url}/healthz`);
      assert.deepEqual([health.status, ((await health.json()) as any).status], [503, "draining"]);
      await assert.rejects(enter(), /the server is shutting down/);
      assert.equal((await client.cast("ward")).ok, true);
      await until(() => client.closed);
      assert.deepEqual(
        [client.closed, (await server.ended).code],
        [{ code: 4001, reason: "the server is shutting down" }, 0],
      );
      assert.equal(
        new Recording(readFileSync(join(folder, readdirSync(folder)[0]))).end?.[2],
        "the server is shutting down",
      );
    });

    it("fails on a busy port", async () => {
      const taken = createServer();
      await once(taken.listen(0, "127.0.0.1"), "listening");
      later(() => taken.close());
      const { port } = taken.address() as any;
      const { code, stderr } = await rollcast(["serve", "--transport", transport, "--port", String(port)])
        .ended;
      assert.deepEqual([code, stderr], [1, `cannot listen on 127.0.0.1:${port}: the port is in use\n`]);
    });

    it("listens on its host alone", async function () {
      if (process.platform !== "linux") return this.skip();
      const { server } = await served(skirmish(), { transport, host: "127.0.0.2" });
      assert.equal((await fetch(`http://127.0.0.2:${server.port}/healthz`)).status, 200);
      // This would fail if the server had taken every address.
      const beside = createServer();
      await once(beside.listen(server.port, "127.0.0.1"), "listening");
      beside.close();
    });
  });

  it("catches up within its bound after it was stopped, and says so", async () => {
    const server = await serving();
    const client = await clientsOf(server.endpoint, arena).join();
    server.child.kill("SIGSTOP");
    const stoppedAt = Date.now();
    await until(() => Date.now() > stoppedAt + 1500);
    server.child.kill("SIGCONT");
    await server.says(/the process stalled: \d+ ms of play are skipped/);
    assert.deepEqual([(await client.cast("ward")).ok, client.stats.desyncs], [true, 0]);
  });

  it("takes settings from the environment, below its flags, and starts rooms from a saved scene", async () => {
    const first = await serving(["--admin", "0"]);
    const { roomId } = await clientsOf(first.endpoint, arena).join({ spectator: true });
    await rpc(`${first.admin}/rooms/${roomId}`, "world.spawn_entity", { components: { Totem: {} } });
    const scene = join(scratchFolder(), "saved.json");
    writeFileSync(
      scene,
      JSON.stringify((await rpc(`${first.admin}/rooms/${roomId}`, "room.save_scene")).result),
    );

    const env = {
      ROLLCAST_PORT: "1",
      ROLLCAST_TRANSPORT: "ws",
      ROLLCAST_SCENE: scene,
      ROLLCAST_WATCH: "false",
    };
    const server = await serving([], env);
    assert.equal(JSON.parse(server.output.stderr.split("\n")[0]).transport, "ws");
    const client = await clientsOf(server.endpoint, arena).join();
    assert.deepEqual([client.confirmed.query(Totem).length, (await client.cast("ward")).ok], [1, true]);
  });

  it("refuses a bad setting with its cause, and has help for every command", async () => {
    const cases: [string[], RegExp][] = [
      [["--port", "http"], /--port.*Expected a number/],
      [["--limit", "room=5"], /did you mean "rooms"/],
      [["--game", "nothing.ts"], /there is no file nothing\.ts/],
      [["--scene", "package.json"], /--scene package\.json: /],
      [["--record", "package.json/x"], /cannot record to package\.json\/x/],
      [["--redis", "localhost"], /is a URL, such as redis:/],
    ];
    for (const [flags, cause] of cases) {
      const { code, stderr } = await rollcast(["serve", "--port", "0", ...flags]).ended;
      assert.equal(code, 1);
      assert.match(stderr, cause);
    }
    for (const name of ["serve", "init", "check", "synctest", "loadtest", "replay"])
      assert.match((await rollcast([name, "--help"]).ended).stdout, new RegExp(`^Usage: rollcast ${name} `));
  });

  it("has metrics of ticks, rooms, clients, outcomes and bytes", async () => {
    const { join: enter, admin } = await served(skirmish(), { admin: { port: 0 } });
    const client = await enter();
    await client.send(pay, { coin: 1 });
    await client.send({ name: "destroy" }, { target: 999 });
    const text = await (await fetch(`${admin}/metrics`)).text();
    const value = (name: string) =>
      Number(
        text
          .split("\n")
          .find((line) => line.startsWith(`rollcast_${name} `))
          ?.split(" ")[1],
      );
    const ones = [
      "rooms",
      "clients",
      'outcomes_total{reason="ok"}',
      'outcomes_total{reason="invalid_target"}',
    ];
    assert.deepEqual(ones.map(value), [1, 1, 1, 1]);
    for (const name of [
      "tick_seconds_count",
      "tick_lateness_seconds_count",
      "sent_bytes_total",
      "received_bytes_total",
    ])
      assert.ok(value(name) > 0, name);
    assert.ok(value("late_ticks_total") >= 0);
  });
});

describe("the log", () => {
  it("lets no text pass for another entry, or steer a terminal", () => {
    const hostile = 'a\n{"level":"error"}\u001b[2J\u202e';
    const linesIn = (format) => {
      let text = "";
      createLog({ format, stream: { write: (line) => (text += line) } }).info({ name: hostile }, hostile);
      assert.ok(!text.includes("\u001b") && !text.includes("\u202e"));
      return text.trimEnd().split("\n");
    };
    assert.deepEqual(
      linesIn("json").map((line) => JSON.parse(line).msg),
      [hostile],
    );
    assert.equal(linesIn("text").filter((line) => !line.startsWith(" ")).length, 1);
  });
});
