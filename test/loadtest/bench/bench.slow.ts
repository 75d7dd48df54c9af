import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { compare } from "../../../loadtest/bench/compare.ts";
import type { Case } from "../../../loadtest/bench/table.ts";
import { nodeCommand } from "../../../loadtest/load/child.ts";
import { hasUws } from "../../in-process.ts";
import { needProgram } from "../../programs.ts";

const PATIENCE_MS = 400_000;

async function bench(...args: string[]) {
  const main = join(import.meta.dirname, "../../../loadtest/bench/main.ts");
  const [node, ...rest] = nodeCommand(main, "--quick", "--json", ...args);
  return JSON.parse((await promisify(execFile)(node, rest, { timeout: PATIENCE_MS })).stdout);
}

function scripted(speeds: Record<string, number[]>, resultOf: (side: string) => number = () => 0) {
  const order: string[] = [];
  const script: Case = {
    ratios: [{ key: "work", figure: "speed", unit: "runs/s", goal: "at least", target: 1 }],
    peers: ["slow", "fast"],
    rounds: 3,
    async measure(side) {
      order.push(side);
      return { figures: { speed: speeds[side].shift()! }, result: resultOf(side) };
    },
  };
  return { order, comparison: compare(script, { rounds: 3, effort: 1 }) };
}

describe("the benchmarks", function () {
  this.timeout(PATIENCE_MS);

  it("interleave the sides, and give the median ratio to the faster peer", async () => {
    const { order, comparison } = scripted({ rollcast: [10, 80, 30], slow: [1, 99, 1], fast: [20, 20, 10] });
    const [{ peer, ratio, spread }] = await comparison;
    assert.deepEqual({ peer, ratio, spread }, { peer: "fast", ratio: 3, spread: [0.5, 4] });
    assert.equal(order.join(" "), "rollcast slow fast slow fast rollcast fast rollcast slow");
  });

  it("refuse to compare sides whose results differ", async () => {
    const { comparison } = scripted({ rollcast: [1], slow: [1], fast: [1] }, (side) =>
      Number(side === "fast"),
    );
    await assert.rejects(comparison, /work: fast computed another result/);
  });

  it("compute the same result as every peer, and print a number for each key", async () => {
    const withoutUws =
      "serverCpuWs packed5 simpleIter fragIter entityCycle addRemove rows getSet snapshot rollback".split(
        " ",
      );
    const uws = await hasUws();
    const ratios = await (uws ? bench() : bench(...withoutUws));
    const needingUws = uws ? ["serverCpu", "bytes", "crowdCpu"] : [];
    assert.deepEqual(Object.keys(ratios).sort(), [...needingUws, ...withoutUws].sort());
    for (const ratio of Object.values(ratios)) assert.ok(typeof ratio === "number" && ratio > 0);
  });

  it("find the arena's bytes within their allowance, and the SDK no heavier than the manual says", async () => {
    const { arenaBytes, quietBytes, sdkWeight } = await bench(
      "--budgets",
      "arenaBytes",
      "quietBytes",
      "sdkWeight",
    );
    assert.ok(
      arenaBytes.commandsPerSecond > 0 && arenaBytes.bytesPerSecond <= 2500,
      JSON.stringify(arenaBytes),
    );
    const parts = Object.keys(arenaBytes).filter((key) => key.startsWith("of which"));
    const sum = parts.reduce((total, key) => total + arenaBytes[key], 0);
    assert.ok(Math.abs(sum / arenaBytes.bytesPerSecond - 1) < 0.001, JSON.stringify(arenaBytes));
    assert.ok(quietBytes.bytesPerTick < 4, JSON.stringify(quietBytes));
    // The SDK misses its target of 50 kB, as the manual says. This keeps it from growing further unnoticed.
    assert.ok(sdkWeight.addedBySdk > 0 && sdkWeight.addedBySdk <= 66_000, JSON.stringify(sdkWeight));
  });

  it("find the horde's bytes within their allowance, and run the crowds", async () => {
    const { horde, crowd, players } = await bench("--budgets", "horde", "crowd", "players");
    assert.ok(horde.bytesPerSecond > 0 && horde.bytesPerSecond <= 8000, JSON.stringify(horde));
    assert.ok(crowd.bytesPerSecond > 0 && players.ratio > 0, JSON.stringify({ crowd, players }));
  });

  it("measure each store, a deploy, a save and a seek", async function () {
    needProgram(this, "redis-server");
    const figures = await bench("--budgets", "store", "deploy", "saving", "seek");
    const { store, deploy, saving, seek } = figures;
    assert.deepEqual([deploy.matchesBefore, deploy.matchesAfter, deploy.faults], [1, 1, 0]);
    const measured = [store["folder.cpuRatio"], store["redis.cpuRatio"], deploy.worstPauseMs];
    for (const figure of [...measured, saving.worstTickMs, seek.worstSeekMs])
      assert.ok(figure > 0, JSON.stringify(figures));
  });

  it("name the cases when asked for one that there is not", async () => {
    await assert.rejects(bench("packed6"), /no case "packed6"; there are serverCpu, /);
  });
});
