import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { spells } from "rollcast";
import arena from "rollcast/arena";
import { connect } from "rollcast/client";
import { cleanUp, isAlive, PATIENCE_MS, rollcast, scratchFolder, until } from "../../running.ts";
import { loadtest } from "./faulty-runs.ts";

/** Progress that shows commands under way. A run is ended by Ctrl-C once it has shown what a test needs. */
const PLAYING = /steady: .* [1-9]\d+ sent/;

describe("rollcast loadtest", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  it("plays on datagrams with simulated loss, and says for how much of the time", async () => {
    const { code, report, stderr } = await loadtest("--clients 3 --light --duration 6 --udp 0 --loss 0.05")
      .ended;
    const { loss, datagramPercent } = report();
    assert.deepEqual([code, loss], [0, 0.05], stderr);
    assert.ok(datagramPercent! > 0, `${datagramPercent}% on datagrams`);
  });

  it("plays over real sockets from several processes, and accounts for every command", async () => {
    const run = loadtest("--clients 6 --workers 2 --duration 3 --latency 80 --jitter 20");
    const { code, report, stderr } = await run.ended;
    const { joined, desyncs, checks, commands, refusals, outcomeMs, joinMs, server, ...rest } = report();
    assert.equal(code, 0, stderr);
    assert.deepEqual([joined, joinMs.count, desyncs, commands.lost, commands.duplicated], [6, 6, 0, 0, 0]);
    assert.ok(checks >= 6 && commands.applied > 0 && commands.rejected > 0);
    assert.equal(commands.sent, commands.applied + commands.rejected);
    assert.deepEqual(Object.entries(refusals), [["__proto__", commands.rejected]]);
    assert.ok(outcomeMs.p50! >= 50, "an outcome takes the simulated round trip");
    assert.ok(server!.tickMs.count > 0 && server!.cpuPercent! > 0 && server!.rssMb.peak! > 10);
    assert.ok(rest.bytesPerClientSecond.in! > 0 && rest.bytesPerClientSecond.out! > 0);
    assert.equal(Math.round(rest.bytesByPart.reduce((sum, { percent }) => sum + percent, 0)), 100);
    assert.equal(rest.timeline.at(-1)?.clients, 6);
    assert.deepEqual(run.pids().map(isAlive), [false, false, false]);
  });

  it("loses nothing while bots reconnect, leave and join, and prints only JSON", async () => {
    const { code, report, stderr } = await loadtest("--clients 4 --duration 4 --latency 50 --churn 4").ended;
    assert.equal(code, 0, stderr);
    const { joined, left, reconnects, commands } = report();
    assert.ok(left > 0 && reconnects > 0);
    assert.equal(joined, 4 + left);
    assert.equal(commands.sent, commands.applied + commands.rejected);
  });

  it("finds no desync while a spell is edited, and passes the server's flags on", async () => {
    const [folder, recordings] = [scratchFolder(), scratchFolder()];
    const save = (cost: number) => {
      const runes = `[(type: "damage", amount: ${cost}.0, interval: 0.25, count: 8)]`;
      writeFileSync(join(folder, "ember.spell"), `(name: "Ember", cost: ${cost}, runes: ${runes})`);
    };
    save(1);
    const serverFlags = ["--spells", folder, "--watch", "--record", recordings, "--transport", "ws"];
    const run = rollcast(["loadtest", "--json", "--clients", "4", "--duration", "600", ...serverFlags]);
    const [, address] = await run.says(/is at http:\/\/(\S+)/);
    await run.says(/steady/);
    const player = await connect(`ws://${address}`, arena, { timeout: PATIENCE_MS });
    try {
      for (const cost of [2, 3]) {
        await player.cast("ember", { targets: [player.me] });
        save(cost);
        await until(
          () => spells.list(player.confirmed, player.me).find(({ id }) => id === "ember")?.cost === cost,
        );
      }
      // Checksums come once a second.
      const edited = player.confirmed.tick;
      await until(() => player.confirmed.tick > edited + 2 * arena.tickRate);
      assert.equal(player.confirmed.query(arena.input).length, 5, "the bots are in the edited room");
    } finally {
      await player.leave();
    }
    run.ctrlC();
    const { failures, desyncs, checks, transport } = (await run.ended).report();
    assert.deepEqual({ failures, desyncs, transport }, { failures: [], desyncs: 0, transport: "ws" });
    assert.ok(checks >= 12);
    assert.equal(readdirSync(recordings).length, 1);
  });

  describe("fails, and says why, when", () => {
    const faults: [string, string, RegExp][] = [
      ["one client's confirmed world is corrupted", "corrupt", /^desyncs: 1$/],
      ["one outcome is dropped", "drop", /^lost commands: 1$/],
      ["one outcome comes twice", "duplicate", /^duplicated commands: 1$/],
      ["no checksum is compared", "no-checksums", /^no checksum was compared/],
      ["a bot throws", "throw", /^errors in bots or their prediction: 2$/],
    ];
    for (const [name, fault, failure] of faults) {
      it(name, async () => {
        const run = loadtest("--clients 2 --light --duration 600", fault);
        if (fault === "corrupt") await run.says(/ 1 desyncs/);
        else await run.says(fault === "throw" ? / 2 sent/ : PLAYING);
        run.ctrlC();
        const { code, report, stderr } = await run.ended;
        assert.equal(code, 1);
        assert.match(report().failures.join("\n"), failure);
        assert.ok(stderr.includes(report().failures[0]));
      });
    }

    it("joins fail, without waiting out the duration", async () => {
      const { code, report } = await loadtest("--clients 2 --duration 600", "refuse-joins").ended;
      assert.equal(code, 1);
      assert.deepEqual([report().joined, report().failedJoins], [0, 2]);
      assert.match(report().problems[0], /cannot join counting/);
    });

    it("a threshold is missed, and writes its page all the same", async () => {
      const page = join(scratchFolder(), "new", "report.html");
      const rules = "--threshold joined>=2 --threshold server.rssMb.peak<1";
      const { code, report } = await loadtest(`--clients 2 --duration 1 ${rules} --report ${page}`).ended;
      assert.equal(code, 1);
      assert.match(report().failures.join("\n"), /^server.rssMb.peak is [\d.]+, and must be < 1$/);
      assert.match(readFileSync(page, "utf8"), /Load test of counting: failed/);
    });

    it("one of its processes dies", async () => {
      const run = loadtest("--clients 2 --duration 600");
      await run.says(PLAYING);
      for (const pid of run.pids()) process.kill(pid, "SIGKILL");
      const { code, report } = await run.ended;
      assert.equal(code, 1);
      assert.ok(report().failures.includes("the server ended with SIGKILL"));
      assert.ok(report().failures.includes("a process of bots ended with SIGKILL"));
    });
  });

  it("still reports after Ctrl-C, with nothing lost", async () => {
    const run = loadtest("--clients 3 --duration 600 --latency 300");
    await run.says(PLAYING);
    run.ctrlC();
    const { code, report } = await run.ended;
    assert.deepEqual([code, report().interrupted, report().joined, report().failures], [130, true, 3, []]);
    assert.deepEqual(run.pids().map(isAlive), [false, false]);
  });

  it("leaves no process behind when it is killed", async () => {
    const run = loadtest("--clients 1 --duration 600");
    await run.says(/steady/);
    assert.deepEqual(run.pids().map(isAlive), [true, true]);
    run.child.kill("SIGKILL");
    await until(() => !run.pids().some(isAlive));
  });

  it("says when the generator is the limit, and times commands from when they were due", async () => {
    const { report } = await loadtest("--clients 1 --duration 4", "slow-bots").ended;
    assert.equal(report().generator.limited, true);
    // A command waits out the turn before it is sent, and the rest of its own turn after that.
    assert.ok(report().outcomeMs.p50! > 250, `${report().outcomeMs.p50}`);
  });

  it("stops adding clients once ticks run late", async () => {
    const flags = "--clients 1 --step 2 --max-clients 9 --duration 2 --light --capacity";
    const { capacity } = (await loadtest(flags, "slow-server").ended).report();
    const last = capacity!.stages.at(-1)!;
    // A busy machine may be late at the first stage already.
    assert.ok(last.clients <= 3 && (last.latePercent! > 1 || last.generatorLimited));
    assert.equal(capacity!.limit, last.generatorLimited ? "generator" : "server");
    assert.equal(capacity!.clients, capacity!.stages.at(-2)?.clients ?? 0);
  });
});
