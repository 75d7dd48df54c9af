import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { component, field, observer, resource, sync, system, World } from "../../shared/index.ts";
import {
  blink,
  Bullet,
  Cache,
  COOLDOWN,
  destroy,
  Gun,
  Hat,
  heal,
  Health,
  Jammed,
  pay,
  Player,
  Position,
  shoot,
  skirmish,
  Wallet,
  Wind,
} from "../skirmish.ts";
import { rollbacksOf, settled, TICK } from "./watching.ts";

describe("prediction", () => {
  it("shows the player's own move and cost in the next tick, at 200 ms", () => {
    const { match, client } = settled();
    const { tick } = client;
    client.setInput({ x: 1 });
    void client.send(shoot, {});
    match.until(() => client.tick > tick);
    assert.equal(client.tick, tick + 1);
    assert.ok(client.world.get(client.me, Position)!.x > 0);
    assert.equal(client.world.get(client.me, Gun)!.ammo, 9999);
    assert.equal(client.confirmed.get(client.me, Gun)!.ammo, 10_000);
    assert.equal(match.world.get(client.me, Gun)!.ammo, 10_000);
  });

  it("undoes a command that the server refuses, and keeps those after it", async () => {
    const { match, client } = settled();
    match.world.insert(client.me, Jammed);
    const refused = client.send(shoot, {});
    match.advance(100);
    const later = client.send(pay, { coin: 5 });
    assert.equal(client.world.get(client.me, Gun)!.shots, 1);

    assert.deepEqual(await match.settle(refused), {
      id: 1,
      ok: false,
      reason: "jammed",
      message: "The gun is jammed.",
    });
    assert.equal(client.world.get(client.me, Gun)!.shots, 0);
    assert.deepEqual(client.world.query(Bullet), []);
    assert.deepEqual(client.confirmed.get(client.me, Wallet)!.coins, []);
    assert.deepEqual(client.world.get(client.me, Wallet)!.coins, [5]);
    assert.equal((await match.settle(later)).ok, true);
    assert.deepEqual(client.confirmed.get(client.me, Wallet)!.coins, [5]);
  });

  it("corrects a field that no patch mentions, and explains it", async () => {
    const { match, client } = settled();
    const rollbacks = rollbacksOf(client);
    match.world.insert(client.me, Jammed);
    await match.settle(client.send(shoot, {}));
    const [{ tick, depth, own, differences }] = rollbacks;
    assert.equal(rollbacks.length, 1);
    assert.deepEqual([tick, depth > 10, own], [client.confirmed.tick, true, true]);
    assert.deepEqual(
      differences.find(({ field }) => field === "ammo"),
      { entity: client.me, component: "Gun", field: "ammo", predicted: 9999, confirmed: 10_000 },
    );
    assert.equal(client.world.get(client.me, Gun)!.ammo, 10_000);
  });

  for (const latency of [0, 50, 200, 400]) {
    it(`resimulates nothing for a minute of moving and shooting alone on a clean ${latency} ms link`, () => {
      const match = new TestMatch(skirmish(), { latency });
      const client = match.join({ bot: true });
      match.advance(3000);
      const before = { ...client.stats };
      match.advance(60_000);
      assert.ok(client.stats.commands.applied > 100);
      assert.equal(client.stats.resimulatedTicks, before.resimulatedTicks);
      assert.equal(client.stats.rollbacks, before.rollbacks);
      assert.equal(client.stats.resyncs, 1);
    });
  }

  it("corrects a lone player on under 1% of patches at 200 ms with 40 ms of jitter", () => {
    for (const seed of [1, 2, 3]) {
      const match = new TestMatch(skirmish(), { seed, latency: 200, jitter: 40 });
      const client = match.join({ bot: true });
      match.advance(3000);
      const before = { ...client.stats };
      match.advance(60_000);
      assert.ok(client.stats.rollbacks - before.rollbacks < (client.stats.patches - before.patches) / 100);
    }
  });

  it("brings a wrongly killed entity back with its parts, its children and what it requires", async () => {
    const { match, client, other } = settled({}, 2);
    const [hat] = match.world.hierarchy.children(other.me);
    match.world.insert(client.me, Jammed);
    const outcome = client.send(destroy, { target: other.me });
    match.advance(2 * TICK);
    assert.deepEqual([client.world.isAlive(other.me), client.world.isAlive(hat)], [false, false]);
    await match.settle(outcome);
    for (const type of [Player, Position, Health, Gun, Cache]) {
      assert.deepEqual(client.world.get(other.me, type), match.world.get(other.me, type));
    }
    assert.deepEqual(client.world.hierarchy.children(other.me), [hat]);
    assert.ok(client.world.has(hat, Hat));
  });

  it("lets a command name a spawn that only the prediction has, even after a rollback has replaced it", async () => {
    const { match, client } = settled();
    void client.send(shoot, { life: 200 });
    match.advance(2 * TICK);
    const [first] = client.world.query(Bullet);
    assert.equal((await match.settle(client.send(destroy, { target: first }))).ok, true);
    assert.deepEqual(match.world.query(Bullet), []);

    match.advance(500);
    void client.send(shoot, { life: 200 });
    match.advance(2 * TICK);
    const [second] = client.world.query(Bullet);
    void match.server.issue(heal, { target: client.me, to: 5 });
    match.until(() => !client.world.isAlive(second));
    assert.equal((await match.settle(client.send(destroy, { target: second }))).ok, true);
  });

  it("takes the server's id for a spawn that the prediction still knows by its own", async () => {
    const { match, client } = settled();
    await match.settle(client.send(shoot, { life: 200 }));
    const [bullet] = client.confirmed.query(Bullet);
    assert.equal(client.world.isAlive(bullet), false);
    await match.settle(client.send(destroy, { target: bullet }));
    assert.deepEqual([match.world.query(Bullet), client.stats.rollbacks], [[], 0]);
  });

  it("gives a player at 200 ms with jitter as many shots as one at 0 ms", () => {
    const match = new TestMatch(skirmish(), { seed: 4 });
    const clients = [match.join(), match.join({ latency: 200, jitter: 40 })];
    match.advance(3000);
    for (const client of clients) {
      let sentFor = -1;
      client.on("tick", (tick) => {
        const { readyAt } = client.world.get(client.me, Gun)!;
        if (tick + 1 < readyAt || tick < sentFor + COOLDOWN / 2) return;
        sentFor = tick;
        void client.send(shoot, { life: 1 });
      });
    }
    for (let i = 0; i < 10; i++) {
      match.advance(2900);
      clients[1].stall(60);
    }
    const [near, far] = clients.map(({ me }) => match.world.get(me, Gun)!.shots);
    assert.ok(near >= 57 && near - far <= 1, `${near} and ${far}`);
    assert.equal(clients[1].stats.commands.rejected, 0);
  });

  it("puts off the player's actions by the input delay, and predicts that much less", async () => {
    const match = new TestMatch(skirmish(), { latency: 200 });
    const [plain, delayed] = [match.join(), match.join({ inputDelay: 4 })];
    match.advance(5000);
    assert.ok(Math.abs(plain.tick - delayed.tick - 4) <= 1);
    const { tick } = delayed;
    const outcome = await match.settle(delayed.send(blink, { by: 1 }));
    assert.deepEqual([outcome, delayed.stats.corrections], [{ id: 1, ok: true, tick: tick + 5 }, 0]);
  });

  it("does not roll back for a component that is not predicted, and still keeps it fresh", () => {
    const game = skirmish({ sync: [sync(Position, { predict: "none" }), Player, Gun] });
    const { match, client } = settled({}, 1, game);
    match.world.setResource(Wind, { x: 1 / 64 });
    match.advance(1000);
    assert.equal(client.stats.rollbacks, 0);
    assert.ok(client.world.get(client.me, Position)!.x > 0.5);
  });

  it("keeps an index true through hooks when it takes the server's values, and fires no observer", () => {
    const Names = resource("Names", { known: field.list(field.string) });
    const Name = component(
      "Name",
      { text: field.string },
      {
        immutable: true,
        onInsert: (world, entity) =>
          world.setResource(Names, {
            known: [...world.getResource(Names)!.known, world.get(entity, Name)!.text],
          }),
        onReplace: (world, entity) =>
          world.setResource(Names, {
            known: world.getResource(Names)!.known.filter((text) => text !== world.get(entity, Name)!.text),
          }),
      },
    );
    const observed = new Set<World>();
    const game = skirmish({
      sync: [Name],
      build(world) {
        world.insertResource(Names);
        world.addObservers(observer("spy", { insert: Name }, (_, where) => observed.add(where)));
      },
    });
    const { match, client } = settled({}, 1, game);
    const [a, b] = ["a", "b"].map((text) => match.world.spawn(Name({ text })));
    match.advance(300);
    match.world.insert(a, Name({ text: "c" }));
    match.world.despawn(b);
    match.advance(300);
    assert.deepEqual(client.world.getResource(Names)!.known, ["c"]);
    assert.deepEqual([...observed], [match.world]);
  });

  it("reports a predicted system that throws, shows no half tick, and recovers", () => {
    let broken: World | undefined;
    const fail = system("fail", { world: World }, ({ world }) => {
      if (world !== broken) return;
      for (const entity of world.query(Health)) world.set(entity, Health, { current: -1 });
      throw new Error("on purpose");
    });
    const errors: any[] = [];
    const game = skirmish({
      plugins: [{ name: "failing", build: (world) => world.addSystems("last", fail) }],
    });
    const { match, client } = settled({ onError: (error) => errors.push(error) }, 1, game);
    broken = client.world;
    match.advance(200);
    assert.match(errors[0].message, /system "fail" failed at tick \d+: on purpose/);
    assert.equal(client.world.get(client.me, Health)!.current, 1000);
    broken = undefined;
    match.advance(200);
    assert.ok(client.stats.lead > 10);
  });

  it("gives a light client the confirmed world, and outcomes as usual", async () => {
    const match = new TestMatch(skirmish(), { latency: 100 });
    const client = match.join({ predict: false });
    assert.equal(client.world, client.confirmed);
    assert.equal((await match.settle(client.send(blink, { by: 2 }))).ok, true);
    assert.equal(client.world.get(client.me, Position)!.x, 2);
  });

  it("finds a confirmed world that differs from the server's, and mends it", () => {
    const { match, client } = settled();
    const desyncs: number[] = [];
    client.on("desync", (tick) => desyncs.push(tick));
    client.confirmed.set(client.me, Health, { current: 1 });
    match.advance(3000);
    assert.deepEqual([desyncs.length, client.stats.desyncs], [1, 1]);
    assert.equal(client.confirmed.get(client.me, Health)!.current, 1000);
  });

  for (const start of [2 ** 16, 2 ** 31, 2 ** 32]) {
    it(`predicts right across tick ${start}`, () => {
      const match = new TestMatch(skirmish(), { latency: 200, tick: start - 300 });
      const client = match.join({ bot: true });
      match.advance(10_000);
      assert.ok(client.confirmed.tick > start && client.stats.commands.applied > 10);
      assert.deepEqual([client.stats.rollbacks, client.stats.desyncs], [0, 0]);
    });
  }
});
