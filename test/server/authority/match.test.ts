import assert from "node:assert/strict";
import { system, World } from "../../../shared/index.ts";
import { Gun, heal, Health, pay, Player, Position, skirmish, Wallet } from "../../skirmish.ts";
import { authorityOf } from "./stock-client.ts";

describe("a match", () => {
  it("does not drift in an hour of uneven wake-ups", () => {
    const { authority, clock, world } = authorityOf(skirmish({ build() {} }));
    for (let i = 0; clock.now < 3_600_000; i++) {
      clock.now = Math.min(3_600_000, clock.now + 11 + (i % 23));
      authority.update();
    }
    assert.equal(world.tick, 216_000);
  });

  it("catches up after a stall within its bound, a few ticks at a time, and says so", () => {
    const { authority, clock, world, logged } = authorityOf();
    clock.now = 10_000;
    assert.ok(authority.update() < clock.now);
    assert.equal(world.tick, 4);
    while (authority.update() <= clock.now);
    assert.equal(world.tick, 31);
    assert.deepEqual(
      logged.map(({ message }) => message),
      ["the process stalled: 9483 ms of play are skipped"],
    );
  });

  it("lets server code issue commands, read results after the tick, and end the match", async () => {
    const log: unknown[] = [];
    const hooks = {
      onStart: () => log.push("start"),
      onJoined: (match, { entity }) => void match.issue(heal, { target: entity, to: 1 }),
      afterTick(match, { commands }) {
        for (const { name, player, outcome } of commands) log.push([name, player, outcome.ok]);
        if (commands.some(({ name }) => name === "shoot")) match.end("somebody shot");
      },
      onEnd: (_, reason) => log.push(reason),
    };
    const { authority, join, run, world } = authorityOf(skirmish(), { hooks });
    const client = join();
    const { entity } = client.session;
    const issued = authority.issue(pay, { coin: 9 }, entity);
    run();
    assert.equal((await issued).ok, true);
    assert.deepEqual([world.get(entity, Health)!.current, world.get(entity, Wallet)!.coins], [1, [9]]);
    client.send("shoot", { id: 1 });
    run(1);
    assert.deepEqual(log, [
      "start",
      ["heal", 0, true],
      ["pay", entity, true],
      ["shoot", entity, true],
      "somebody shot",
    ]);
    assert.deepEqual(client.closed, { code: 4100, reason: "somebody shot" });
    assert.deepEqual([client.outcomes.length, client.state.Gun.get(String(entity)).shots], [1, 1]);
    assert.equal((await authority.issue(heal, { target: entity, to: 1 })).reason, "closed");
  });

  it("logs a hook that throws or rejects, and goes on", async () => {
    const hooks = { onStart: () => assert.fail("one"), onJoined: () => Promise.reject(new Error("two")) };
    const { authority, join, logged } = authorityOf(skirmish(), { hooks });
    join();
    await new Promise(setImmediate);
    assert.deepEqual([logged.map(({ system }) => system), authority.ended], [["onStart", "onJoined"], false]);
  });

  it("closes with a reason when a system throws, and sends nothing of the broken tick", () => {
    const fail = system("fail", { world: World }, ({ world }) => {
      if (world.tick < 6) return;
      for (const entity of world.query(Health)) world.set(entity, Health, { current: -1 });
      throw new Error("on purpose");
    });
    const game = skirmish({
      plugins: [{ name: "failing", build: (world) => world.addSystems("last", fail) }],
    });
    const { join, run, logged } = authorityOf(game);
    const client = join();
    client.send("pay", { id: 1, coin: 1 });
    run(2);
    client.send("pay", { id: 2, coin: 1 });
    run(1);
    assert.deepEqual(client.closed, { code: 4106, reason: '"fail" failed at tick 6' });
    assert.deepEqual([client.state.tick, client.state.Health.get("1").current], [3, 1000]);
    assert.deepEqual(
      client.outcomes.map(({ id, ok }) => [id, ok]),
      [
        [1, true],
        [2, false],
      ],
    );
    assert.deepEqual(
      logged.map(({ room, tick, system }) => [room, tick, system]),
      [["room", 6, "fail"]],
    );
  });

  it("turns away a player whose onJoin throws, or who would overfill the world, and leaves nothing of them", () => {
    const { join, world, logged } = authorityOf(skirmish(), { limits: { entities: 3 } });
    const [first, second] = [join(), join()];
    assert.deepEqual([first.closed, second.closed?.code, world.query().length], [undefined, 4106, 2]);
    assert.match(logged[0].message, /"onJoin" failed at tick 4: the world is full/);
  });

  it("reads only the join options that the game offers, and checks them", () => {
    const { join, world } = authorityOf();
    assert.equal(world.get(join({ pin: "1234", seed: 1, bot: true }).session.entity, Wallet)!.pin, "1234");
    assert.throws(() => join({ pin: 5 }), /join options\.pin: expected a string, got 5/);
  });

  it("runs the game's bot as a player, until it is kicked", () => {
    const { authority, run, world } = authorityOf();
    const bot = authority.addBot();
    run(600);
    const [{ entity, bot: isBot }] = authority.players;
    assert.ok(isBot && world.get(entity, Gun)!.shots > 5 && world.get(entity, Position)!.x !== 0);
    authority.kick(bot);
    run(1);
    assert.deepEqual([authority.players, world.query(Player)], [[], []]);
  });

  it("despawns a player who leaves, unless the game's onLeave keeps the entity", () => {
    for (const keeps of [false, true]) {
      const { authority, join, run, world } = authorityOf(skirmish(keeps ? { onLeave() {} } : {}));
      const { session } = join();
      session.message("input", { x: 1 });
      run();
      authority.leave(session);
      run(1);
      const at = world.get(session.entity, Position);
      run();
      assert.equal(at !== undefined, keeps);
      assert.deepEqual(world.get(session.entity, Position), at, "an entity that is kept does not run on");
    }
  });
});
