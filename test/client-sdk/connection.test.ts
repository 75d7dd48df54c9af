import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { command, component, field } from "../../shared/index.ts";
import {
  blink,
  Bullet,
  heal,
  Input,
  Paid,
  pay,
  Player,
  Position,
  shoot,
  skirmish,
  Wallet,
} from "../skirmish.ts";
import { assertSettledOnce, hear, settled, TICK } from "./watching.ts";

describe("a client's clock", () => {
  it("runs just far enough ahead, and measures the round trip", () => {
    for (const latency of [0, 80, 200, 400]) {
      const { match, client } = settled({ latency });
      match.advance(5000);
      const ahead =
        client.engine.predictedTime() - match.authority.clock.tickAt(match.now) - latency / 2 / TICK;
      assert.ok(ahead > 0 && ahead < 1.5, `${ahead} ticks to spare at ${latency} ms`);
      assert.ok(Math.abs(client.stats.roundTrip - latency) < 3);
    }
  });

  it("follows a change of latency by at most 5% in speed, and then is on time again", () => {
    const { match, client } = settled({ latency: 100 });
    for (const latency of [180, 60]) {
      client.network.latency = latency;
      for (let i = 0; i < 120; i++) {
        const before = client.engine.predictedTime();
        match.advance(100);
        assert.ok(Math.abs((client.engine.predictedTime() - before) / 6 - 1) <= 0.0501);
      }
      const { corrections } = client.stats;
      void client.send(blink, { by: 1 });
      match.advance(500);
      assert.equal(client.stats.corrections, corrections);
      assert.ok(Math.abs(client.stats.lead - latency / TICK) < 4);
    }
  });

  it("stops predicting at the end of its history, and applies each command once after a longer stall", async () => {
    const { match, client } = settled();
    const events = hear(client, Paid);
    const first = client.send(pay, { coin: 1 });
    match.advance(150);
    client.stall(3000);
    const second = client.send(pay, { coin: 2 });
    for (let i = 0; i < 400; i++) {
      match.advance(10);
      assert.ok(client.tick - client.confirmed.tick <= 60);
      if (i > 4) assert.deepEqual(client.world.get(client.me, Wallet)!.coins, [1, 2]);
    }
    assert.deepEqual(
      (await Promise.all([first, second])).map(({ ok }) => ok),
      [true, true],
    );
    assert.deepEqual(match.world.get(client.me, Wallet)!.coins, [1, 2]);
    assert.equal(events.length, 4);
    assertSettledOnce(events);
  });

  it("comes back from 30 s in the background with little work and few packets", () => {
    const { match, client } = settled();
    client.setInput({ x: 1 });
    match.advance(300);
    client.suspend(30_000);
    match.advance(29_990);
    assert.ok(match.world.get(client.me, Position)!.x < 12, "the input was let go");
    let ticksRun = 0;
    client.world.schedules.around = (key, run) => ((ticksRun += key === "update/move" ? 1 : 0), run());
    const { bytesOut } = client.stats;
    match.advance(500);
    assert.ok(ticksRun < 300, `${ticksRun} ticks`);
    assert.ok(client.stats.bytesOut - bytesOut < 200);
    assert.deepEqual([client.status, client.stats.reconnects], ["connected", 0]);
    assert.ok(client.tick > match.world.tick && client.tick < match.world.tick + 12);
    assert.equal(match.world.get(client.me, Input)!.x, 1);
  });

  it("sends one input a tick, however often it changes", () => {
    const { match, client } = settled();
    const { bytesOut } = client.stats;
    for (let i = 1; i <= 1000; i++) {
      client.setInput({ x: i / 1000 });
      match.advance(1);
    }
    assert.ok(client.stats.bytesOut - bytesOut < 62 * 30);
    match.advance(300);
    assert.deepEqual([match.world.get(client.me, Input)!.x, client.stats.corrections], [1, 0]);
  });
});

describe("joining and leaving", () => {
  it("shows a late joiner what is under way, in its right phase", () => {
    const { match, client } = settled();
    void client.send(shoot, { life: 250, speed: -0.25 });
    match.advance(500);
    const late = match.join();
    const { tick } = late;
    const [bullet] = late.world.query(Bullet);
    const predicted = late.world.get(bullet, Position);
    match.until(() => match.world.tick === tick);
    assert.deepEqual(match.world.get(bullet, Position), predicted);
  });

  it("gives a spectator the state and no entity, if the game takes spectators", async () => {
    const { match, client } = settled();
    const spectator = match.join({ spectator: true });
    assert.deepEqual([spectator.me, spectator.confirmed.query(Player)], [0, [client.me]]);
    assert.deepEqual(spectator.confirmed.query(Wallet), []);
    assert.equal((await spectator.send(shoot, {})).reason, "spectator");
    assert.throws(
      () => new TestMatch(skirmish({ spectators: false })).join({ spectator: true }),
      /takes no spectators/,
    );
  });

  it("stops a player who drops while holding a direction, and lets them go on when they are back", () => {
    const { match, client } = settled();
    const { me } = client;
    client.setInput({ x: 1 });
    match.advance(500);
    client.drop(2000);
    match.advance(2 * TICK);
    const { x } = match.world.get(me, Position)!;
    match.advance(1900);
    assert.deepEqual([client.status, match.world.get(me, Position)!.x], ["reconnecting", x]);
    match.advance(1000);
    assert.deepEqual([client.status, client.me, client.stats.reconnects], ["connected", me, 1]);
    assert.ok(match.world.get(me, Position)!.x > x + 2);
  });

  it("loses and repeats no command, at whatever moment the connection drops", async () => {
    for (let after = 0; after <= 330; after += 15) {
      const { match, client } = settled();
      const outcomes = [client.send(pay, { coin: 1 })];
      match.advance(after);
      client.drop(50);
      outcomes.push(client.send(pay, { coin: 2 }));
      match.advance(160);
      outcomes.push(client.send(pay, { coin: 3 }));
      await match.settle(Promise.all(outcomes));
      match.advance(500);
      assert.deepEqual(match.world.get(client.me, Wallet)!.coins, [1, 2, 3]);
      assert.deepEqual(client.stats.commands, { sent: 3, applied: 3, rejected: 0, lost: 0, duplicated: 0 });
    }
  });

  it("loses and repeats no command, after whichever frame of a reconnect the connection drops again", async () => {
    for (let frames = 1; frames <= 12; frames++) {
      const { match, client } = settled();
      const { down } = client.link;
      const push = down.push.bind(down);
      let pushed = 0;
      down.push = (now, arrive) => {
        push(now, arrive);
        if (++pushed === frames) push(now, () => client.drop(50));
      };
      client.setInput({ x: 1 });
      client.drop(50);
      await match.settle(client.send(pay, { coin: 1 }));
      match.advance(2000);
      assert.ok(pushed > frames);
      assert.deepEqual(match.world.get(client.me, Wallet)!.coins, [1]);
      assert.deepEqual(client.stats.commands, { sent: 1, applied: 1, rejected: 0, lost: 0, duplicated: 0 });
    }
  });

  it("gives up a connection that has gone silent, and reconnects", () => {
    const { match, client } = settled();
    client.link.down.stall(match.now + 6000);
    match.advance(8000);
    assert.deepEqual([client.status, client.stats.reconnects], ["connected", 1]);
  });

  it("settles a command's promise when the seat is lost, the match ends or the client has left", async () => {
    const { match, clients } = settled({ limits: { reconnectSeconds: 1 } }, 3);
    const [dropped, leaver, stayer] = clients;
    dropped.drop(Infinity);
    assert.equal((await match.settle(dropped.send(pay, { coin: 1 }))).reason, "disconnected");
    assert.equal(match.world.isAlive(dropped.me), false);

    const last = leaver.send(pay, { coin: 1 });
    await match.settle(leaver.leave());
    assert.equal((await last).ok, true);
    assert.equal((await leaver.send(pay, { coin: 1 })).reason, "disconnected");

    const queued = stayer.send(pay, { coin: 1 });
    match.advance(101);
    match.server.end("time is up");
    assert.equal((await match.settle(queued)).reason, "closed");
    match.until(() => stayer.closed);
    assert.deepEqual(stayer.closed, { code: 4100, reason: "time is up" });
  });

  it("refuses a client of another game, names the difference, and gives it no entity", () => {
    const match = new TestMatch(skirmish());
    const Wider = component("Wallet", { pin: field.string, coins: field.list(field.f64) });
    const other = skirmish({ sync: [Wider], tickRate: 30 });
    assert.throws(() => match.join({ game: other }), /the tick rate is 30 here and 60 on the server/);
    const extra = skirmish({ plugins: [{ name: "extra", commands: [command("wave", {}, () => {})] }] });
    assert.throws(
      () => match.join({ game: extra }),
      /different game: the command wave is \{ +\} here and missing on the server$/,
    );
    assert.equal(match.world.storage.entities.end, 1);
  });

  it("refuses a malformed or a server's command without sending it", async () => {
    const { client } = settled();
    assert.match(
      (await client.send(pay, { coin: NaN })).message,
      /pay\.coin: expected a finite number, got NaN/,
    );
    assert.equal((await client.send(heal, { target: 1, to: 1 })).reason, "malformed");
    assert.throws(() => client.setInput({ z: 1 } as never), /input: unknown field "z"/);
    assert.equal(client.stats.commands.sent, 0);
  });

  it("keeps running when one of the game's listeners throws", () => {
    const errors: any[] = [];
    const { match, client } = settled({ onError: (error) => errors.push(error) });
    let ticks = 0;
    client.on("tick", () => assert.fail("on purpose"));
    client.on("tick", () => ticks++);
    match.advance(500);
    assert.ok(ticks > 25 && errors.length === ticks);
  });
});
