import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { liveBytes } from "../../../loadtest/bench/budgets/memory.ts";
import { TestMatch } from "../../../loadtest/index.ts";
import { DIMENSIONS, spaceOf } from "./spaces.ts";
import { yardGame, yardShapes } from "./yard.ts";

/** Of play. `SOAK_SECONDS=600` is the full soak. */
const SECONDS = Number(process.env.SOAK_SECONDS ?? 20);
const ROOMS = Number(process.env.SOAK_ROOMS ?? 100);
const MOST_GROWTH = 3e6;

setFlagsFromString("--expose-gc");
globalThis.gc ??= runInNewContext("gc");

const spaces = await Promise.all(DIMENSIONS.map((each) => spaceOf(each, { shapes: yardShapes(each === 2) })));
const games = spaces.map(({ physics, flat }) => yardGame(physics, flat).game);

/** Calls `work` for each of ten parts. Node counts Rapier's memory as external, so the figures include it. */
async function staysFlat(work: () => Promise<void>) {
  const bytes: number[] = [];
  for (let part = 0; part < 10; part++) {
    await work();
    bytes.push(await liveBytes());
  }
  console.log(`      MB: ${bytes.map((each) => (each / 1e6).toFixed(1)).join(" ")}`);
  assert.ok(bytes[9] - bytes[3] < MOST_GROWTH, "memory has grown");
}

describe("the memory of physics", function () {
  this.timeout(0);

  it(`is flat over ${SECONDS} s of play in 2D and 3D`, async () => {
    const matches = games.map((game) => new TestMatch(game, { latency: 60 }));
    for (const match of matches) match.join({ bot: true });
    await staysFlat(async () => {
      for (let second = 0; second < SECONDS / 10; second++) {
        for (const match of matches) match.advance(1000);
        await sleep(0);
      }
    });
  });

  it(`is flat over ${ROOMS} rooms that come and go`, async () => {
    await staysFlat(async () => {
      for (let room = 0; room < ROOMS / 10; room++) {
        const match = new TestMatch(games[room % 2], { seed: room });
        match.server.addBot();
        match.advance(100);
        match.server.end();
        await sleep(0);
      }
    });
  });
});
