import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { World } from "../../shared/index.ts";
import { assertSettledOnce, hear, stateFor, syncedState } from "./watching.ts";

const BOTS = 8;
const PLAY_MS = 10_000;

/** Eight bots at 0 to 400 ms, with stalls, drops, hidden tabs and late joins. It throws at any fault. */
export function runChaos(game, seed: number) {
  const roll = new World({ seed }).random.roll("chaos");
  const match = new TestMatch(game, { seed });
  const applied = new Map<string, number>();
  match.authority.on("settled", ({ player, outcome: { id } }) => {
    applied.set(`${player} ${id}`, (applied.get(`${player} ${id}`) ?? 0) + 1);
  });
  const players: { client: any; events: any[] }[] = [];
  const join = () => {
    const latency = roll.int(0, 400);
    const client = match.join({ bot: true, latency, jitter: roll.range(0, latency / 3) });
    players.push({ client, events: hear(client, ...game.effects) });
  };

  while (players.length < BOTS / 2) join();
  for (const end = match.now + PLAY_MS; match.now < end || players.length < BOTS;) {
    match.advance(roll.range(50, 500));
    const { client } = roll.pick(players)!;
    const fault = roll.float();
    if (fault < 0.3) client.stall(roll.range(50, 1800));
    else if (fault < 0.55) client.drop(roll.range(0, 1500));
    else if (fault < 0.62) client.suspend(roll.range(100, 2500));
    else if (fault < 0.8 && players.length < BOTS) join();
  }

  for (const { client } of players) client.stopBot();
  match.advance(4000);
  const atRest = ({ client, events }) =>
    client.status === "connected" &&
    events.filter(({ status }) => status === "predicted").length ===
      events.filter(({ first }) => !first).length &&
    [client.world, client.confirmed].every(
      (world) => JSON.stringify(syncedState(game, world)) === JSON.stringify(stateFor(match, client)),
    );
  for (let waited = 0; waited < 60_000 && !players.every(atRest); waited += 250) match.advance(250);

  let commands = 0;
  for (const { client, events } of players) {
    const { sent, applied: ok, rejected, lost, duplicated } = client.stats.commands;
    assert.deepEqual({ settled: ok + rejected, lost, duplicated }, { settled: sent, lost: 0, duplicated: 0 });
    for (let id = 1; id <= sent; id++) assert.equal(applied.get(`${client.me} ${id}`), 1);
    assert.ok(client.stats.checks > 0);
    assert.equal(client.stats.desyncs, 0);
    assertSettledOnce(events);
    assert.deepEqual(syncedState(game, client.confirmed), stateFor(match, client));
    assert.deepEqual(syncedState(game, client.world), stateFor(match, client));
    commands += sent;
  }
  assert.ok(commands > 20);
  return { commands, reconnects: players.reduce((sum, { client }) => sum + client.stats.reconnects, 0) };
}
