import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { TestMatch } from "../../../loadtest/index.ts";
import { Keeper } from "../../../server/store/keeper.ts";
import { readLogs } from "../../../server/store/records.ts";
import { cleanUp, later, until } from "../../running.ts";
import { ledger } from "./ledger.ts";

const FINE = { moved: [], missing: [] };

/** A match on a manual clock, and a store whose answers the test gives. */
async function kept() {
  const { game, pay } = ledger();
  const [ticks, logged]: [number[], string[]] = [[], []];
  const match = new TestMatch(game, { hooks: { afterTick: ({ world }) => void ticks.push(world.tick) } });
  const client = match.join();
  const note = (_, message: string) => void logged.push(message);
  const store = { name: "test", write: (async () => FINE) as (changes: any[]) => Promise<any> };
  const host = {
    log: { info: note, warn: note, error: note },
    hasRoom: () => true,
    isPrivate: () => false,
    disown() {},
  };
  const keeper = new Keeper(store as any, host);
  later(() => keeper.close());
  keeper.add(match.authority);
  const playUntil = (condition: () => unknown) => until(() => (match.advance(17), condition()));
  await playUntil(() => ticks.length > 10 + ticks[0]);
  return { match, client, pay, ticks, logged, store, keeper, playUntil };
}

describe("a store's keeper", () => {
  afterEach(cleanUp);

  it("holds an outcome while the store is silent, and then lets the match go on unprotected", async () => {
    const { client, pay, logged, store, keeper, playUntil } = await kept();
    let answer;
    store.write = () => new Promise((resolve) => (answer = resolve));
    await playUntil(() => answer);
    let failingThen;
    void client.send(pay, { number: 1 }).then(() => (failingThen = keeper.failing));
    await playUntil(() => failingThen !== undefined);
    assert.deepEqual([failingThen, keeper.unprotected], [true, 1]);
    store.write = async () => FINE;
    answer(FINE);
    await playUntil(() => !keeper.failing);
    assert.match(logged.join("\n"), /^.*unprotected \(no answer in 500 ms\)\n.*protected again$/);
  });

  it("counts a match as protected again only when the store has the ticks that ran during its save", async () => {
    const { match, store, keeper, playUntil } = await kept();
    store.write = () => Promise.reject(new Error("gone"));
    await playUntil(() => keeper.failing);
    const written: Buffer[] = [];
    let toldTick = 0;
    store.write = async (changes) => {
      await sleep(1);
      if (keeper.failing) written.push(...changes.map(({ bytes }) => bytes));
      if (changes[0]?.kind !== "replace") return FINE;
      match.advance(100);
      toldTick = match.world.tick;
      return FINE;
    };
    await playUntil(() => !keeper.failing);
    const { checkpoint, steps } = readLogs(written)!;
    const storedTick = steps.at(-1)?.[1] ?? checkpoint.tick;
    assert.ok(toldTick > 0 && storedTick >= toldTick, `tick ${toldTick} was told, and ${storedTick} stored`);
  });

  it("does not let a store that is slower than a tick hold back a match with afterTick", async () => {
    const { logged, store, keeper, playUntil } = await kept();
    store.write = () => sleep(25, FINE);
    await playUntil(() => keeper.failing);
    assert.match(logged[0], /each write takes longer than a tick|no answer/);
  });

  it("runs no hook on waking, when a write has timed out only because the process was frozen", async () => {
    const { match, ticks, logged, store, playUntil } = await kept();
    let seen;
    store.write = async () => {
      store.write = async () => ({ moved: [match.authority.roomId], missing: [] });
      seen = ticks.length;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
      throw new Error("Command timed out");
    };
    await playUntil(() => match.authority.ended);
    assert.deepEqual(
      [ticks.length, logged],
      [seen, ["another process has taken the match, so this copy stops"]],
    );
  });
});
