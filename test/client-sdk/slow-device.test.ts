import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { command, component, defineGame, field, onServer, query, system, write } from "../../shared/index.ts";

const Drift = component("Drift", { by: field.u32, gold: field.u32 });

/** The client is wrong at every patch, and each of its ticks takes `tickMs` of the clock that it reads. */
function open(tickMs: number) {
  let [spent, drifting] = [0, true];
  const drift = system("drift", { all: query({ drift: write(Drift) }) }, ({ all }) => {
    for (const row of all) if (drifting) row.drift.by++;
  });
  const work = system("work", {}, () => void (spent += tickMs));
  const earn = command(
    "earn",
    {},
    ({ world, player }) => world.set(player, Drift, { gold: world.get(player, Drift)!.gold + 1 }),
    { predict: false },
  );
  const game = defineGame({
    name: "slow",
    sync: [Drift],
    commands: [earn],
    build: (world) => world.addSystems("update", drift, { runIf: onServer }).addSystems("update", work),
    onJoin: (world, { entity }) => world.insert(entity, Drift),
  });
  const match = new TestMatch(game, { latency: 200 });
  const client = match.join();
  const engine = (client as any).engine;
  const update = engine.update.bind(engine);
  let updating = false;
  engine.now = () => match.now + (updating ? spent : 0);
  engine.update = () => {
    [spent, updating] = [0, true];
    const wait = update();
    updating = false;
    return wait;
  };
  match.advance(2000);
  const rollbacksIn = (ms: number) => {
    const { rollbacks } = client.stats;
    match.advance(ms);
    return client.stats.rollbacks - rollbacks;
  };
  return { match, client, earn, rollbacksIn, stop: () => (drifting = false) };
}

describe("a client that is wrong at every patch", () => {
  it("rolls back at each if that is quick", () => {
    assert.equal(open(0.5).rollbacksIn(2000), 40);
  });

  it("rests between rollbacks that take longer than a patch, and still ends at the server's state", () => {
    const { match, client, rollbacksIn, stop } = open(4);
    const count = rollbacksIn(2000);
    assert.ok(count >= 7 && count <= 13, `${count} rollbacks`);
    stop();
    match.advance(600);
    assert.deepEqual(client.world.get(client.me, Drift), match.world.get(client.me, Drift));
  });

  it("holds each command's outcome in its prediction when the promise resolves", async () => {
    const { match, client, earn } = open(4);
    for (let gold = 1; gold <= 8; gold++) {
      await match.settle(client.send(earn, {}));
      assert.equal(client.world.get(client.me, Drift)!.gold, gold);
      match.advance(gold * 13);
    }
  });
});
