import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { command, defineGame, field, World } from "../../shared/index.ts";
import { assertSettledOnce, hear, stateFor, syncedState } from "./watching.ts";

const BOTS = 8;
const PLAY_MS = 10_000;

/** The game, with a pause, and with a command that expires. `ran` hears of each run of that. */
function withTurns(game, ran: (world: World, mark: number) => void) {
  const tap = command("chaosTap", { mark: field.int }, ({ world }, { mark }) => ran(world, mark), {
    expires: 0.6,
  });
  const pause = command(
    "chaosPause",
    { on: field.bool },
    ({ world }, { on }) => void (world.time.virtual.paused = on),
  );
  const commands = [...(game.definition.commands ?? []), tap, pause];
  return { game: defineGame({ ...game.definition, commands }), tap, pause };
}

/** Eight bots at 0 to 400 ms, with stalls, drops, hidden tabs, reloads, pauses and late joins. It throws at any fault. With `udp`, up to a fifth of the packets are lost, and datagrams are cut off at times. */
export function runChaos(played, seed: number, udp = false) {
  const taps: { runs: number; outcomes: any[]; client: any; madeAt: number; ranAt?: number }[] = [];
  const { game, tap, pause } = withTurns(played, (world, mark) => {
    if (world === match.world) Object.assign(taps[mark], { runs: taps[mark].runs + 1, ranAt: match.now });
  });
  const roll = new World({ seed }).random.roll("chaos");
  const match = new TestMatch(game, { seed, udp });
  const channels = { datagram: 0, websocket: 0, changes: 0 };
  const applied = new Map<string, number>();
  match.authority.on("settled", ({ player, outcome: { id } }) => {
    applied.set(`${player} ${id}`, (applied.get(`${player} ${id}`) ?? 0) + 1);
  });
  const players: { client: any; events: any[] }[] = [];
  const closed: any[] = [];
  const join = (seat?: string) => {
    const latency = roll.int(0, 400);
    const loss = udp ? roll.pick([0, 0.02, 0.05, 0.1, 0.2]) : 0;
    const client = match.join({ bot: true, seat, latency, jitter: roll.range(0, latency / 3), loss });
    let { channel } = client.stats;
    client.on("patch", () => {
      if (channel !== client.stats.channel) channels.changes++;
      channels[(channel = client.stats.channel)]++;
    });
    players.push({ client, events: hear(client, ...game.effects) });
  };
  const reload = (client) => {
    players.splice(
      players.findIndex((each) => each.client === client),
      1,
    );
    closed.push(client);
    // Or else a second tab takes the seat over.
    if (roll.chance(0.7)) client.closePage();
    match.advance(roll.range(0, 600));
    join(client.seat);
    assert.equal(players.at(-1)!.client.me, client.me);
  };
  const sendTap = (client) => {
    const outcomes: any[] = [];
    void client.send(tap, { mark: taps.push({ runs: 0, outcomes, client, madeAt: match.now }) - 1 });
    // A promise would hide a second outcome, and would not settle before the run's end.
    client.engine.unsettled.commands.at(-1).resolve = (outcome) => outcomes.push(outcome);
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
    if (udp && roll.chance(0.3)) roll.pick(players)!.client.blockDatagrams(roll.range(20, 3000));
    if (udp && roll.chance(0.1)) roll.pick(players)!.client.link.down.stall(match.now + roll.range(50, 1500));
    sendTap(client);
    if (fault > 0.8 && fault < 0.92) reload(client);
    const paused = match.world.time.virtual.paused;
    if (roll.chance(paused ? 0.5 : 0.12)) void roll.pick(players)!.client.send(pause, { on: !paused });
  }

  for (const { client } of players) client.stopBot();
  match.advance(4000);
  void match.server.issue(pause, { on: false });
  match.advance(1000);
  const atRest = ({ client, events }) =>
    client.status === "connected" &&
    client.stats.checks > 0 &&
    client.engine.unsettled.commands.length === 0 &&
    events.filter(({ status }) => status === "predicted").length ===
      events.filter(({ first, changed }) => !first || changed).length &&
    [client.world, client.confirmed].every(
      (world) => JSON.stringify(syncedState(game, world)) === JSON.stringify(stateFor(match, client)),
    );
  for (let waited = 0; waited < 60_000 && !players.every(atRest); waited += 250) match.advance(250);

  let commands = 0;
  for (const { client, events } of players) {
    const { sent, applied: ok, rejected, lost, duplicated } = client.stats.commands;
    assert.deepEqual({ settled: ok + rejected, lost, duplicated }, { settled: sent, lost: 0, duplicated: 0 });
    const { lastId } = client.engine.uplink;
    for (let id = lastId - sent + 1; id <= lastId; id++) assert.equal(applied.get(`${client.me} ${id}`), 1);
    assert.ok(client.stats.checks > 0, "a client was never verified");
    assert.equal(client.stats.desyncs, 0);
    assertSettledOnce(events);
    assert.deepEqual(syncedState(game, client.confirmed), stateFor(match, client));
    assert.deepEqual(syncedState(game, client.world), stateFor(match, client));
    commands += sent;
  }
  assert.deepEqual(new Set(applied.values()), new Set([1]));
  commands += closed.reduce((sum, { stats }) => sum + stats.commands.sent, 0);
  for (const client of closed)
    assert.deepEqual([client.status, client.stats.commands.duplicated], ["closed", 0]);
  for (const { runs, outcomes, client, madeAt, ranAt } of taps) {
    assert.equal(outcomes.length, 1);
    const [{ ok, reason }] = outcomes;
    if (reason === "disconnected") assert.ok(closed.includes(client) && runs <= 1, "a command was lost");
    else assert.deepEqual([runs, reason], ok ? [1, undefined] : [0, "expired"]);
    // Its time to expire, its way to the server, and the wait for its tick.
    assert.ok((ranAt ?? madeAt) - madeAt < 1500, `a command ran ${ranAt! - madeAt} ms after it was made`);
  }
  assert.ok(commands > 20, `only ${commands} commands were sent`);
  if (udp) assert.ok(channels.datagram > 100 && channels.changes > BOTS, JSON.stringify(channels));
  const expired = taps.filter(({ outcomes }) => outcomes[0].reason === "expired").length;
  return {
    commands,
    expired,
    channels,
    reloads: closed.length,
    reconnects: players.reduce((sum, { client }) => sum + client.stats.reconnects, 0),
  };
}
