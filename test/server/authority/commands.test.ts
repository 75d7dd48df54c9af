import fc from "fast-check";
import { pack, Packr } from "msgpackr";
import assert from "node:assert/strict";
import { scanMessage } from "../../../shared/protocol/scan-message.ts";
import { inputFrame } from "../../../shared/protocol/packed/input-packet.ts";
import { COMMAND } from "../../../shared/protocol/packets.ts";
import { COOLDOWN, Gun, Hat, Health, Input, Position, skirmish, SPEED, Wallet } from "../../skirmish.ts";
import { authorityOf } from "./stock-client.ts";

const brief = (outcomes) => outcomes.map(({ id, ok, reason }) => [id, ok || reason]);

describe("a client's commands", () => {
  it("get their outcome after the patch that holds their results", () => {
    const { join, run, world } = authorityOf();
    const client = join();
    let shots;
    client.onOutcome = () => (shots = client.state.Gun.get(String(client.session.entity)).shots);
    client.send("shoot", { id: 7 });
    const tick = world.tick + 1;
    run();
    assert.deepEqual([client.outcomes, shots], [[{ id: 7, ok: true, tick }], 1]);
  });

  it("apply in an order that does not depend on their arrival", () => {
    const winners = [0, 1].map((first) => {
      const { join, run, world } = authorityOf();
      const clients = [join(), join()];
      const target = world.spawn(Hat);
      for (const i of [first, 1 - first]) clients[i].send("destroy", { id: 1, target });
      run();
      return [clients.map(({ outcomes }) => outcomes[0].ok), world.checksum()];
    });
    assert.deepEqual(winners[0], winners[1]);
    assert.deepEqual(winners[0][0], [true, false]);
  });

  it("are applied once for each id, and answered again when asked again", () => {
    const { join, run, world } = authorityOf();
    const client = join();
    client.send("pay", { id: 5, coin: 1 });
    client.send("pay", { id: 5, coin: 2 });
    run();
    client.send("pay", { id: 5, coin: 3 });
    client.send("pay", { id: 4, coin: 4 });
    client.send("pay", { coin: 5 });
    client.send("pay", { id: 6, coin: 6 });
    run();
    assert.deepEqual(brief(client.outcomes), [
      [5, true],
      [5, true],
      [4, "malformed"],
      [-1, true],
      [6, true],
    ]);
    assert.deepEqual(client.outcomes[0], client.outcomes[1]);
    assert.deepEqual(world.get(client.session.entity, Wallet)!.coins, [1, 5, 6]);
  });

  it("wait a few ticks for a cooldown, with those behind them, and are refused if it is further off", () => {
    const { join, run, world } = authorityOf();
    const client = join();
    client.send("shoot", { id: 1 });
    run();
    client.send("shoot", { id: 2 });
    const { readyAt } = world.get(client.session.entity, Gun)!;
    run(readyAt - world.tick - 5);
    client.send("shoot", { id: 3 });
    client.send("pay", { id: 4, coin: 1 });
    run(9);
    assert.deepEqual(brief(client.outcomes), [
      [1, true],
      [2, "cooldown"],
      [3, true],
      [4, true],
    ]);
    assert.deepEqual(
      client.outcomes.slice(2).map(({ tick }) => tick),
      [readyAt, readyAt],
    );
  });

  const MALFORMED = [
    ["pay", { id: 1, coin: "5" }, /pay\.coin: expected a finite number, got "5"/],
    ["pay", { id: 1, coin: 1.5 }, /expected a whole number/],
    ["pay", { id: 1 }, /pay\.coin: is missing/],
    ["pay", { id: 1, coin: 1, con: 2 }, /unknown field "con"; did you mean "coin"\?/],
    ["pay", JSON.parse('{ "id": 1, "coin": 1, "__proto__": {} }'), /unknown field "__proto__"/],
    ["pay", [1], /expected an object, got a list/],
    ["pay", { id: "1", coin: 1 }, /id: expected a whole number/],
    ["pay", { id: -1, coin: 1 }, /id: expected a whole number/],
    ["blink", { id: 1, by: Infinity }, /expected a finite number/],
    ["destroy", { id: 1, target: -1 }, /expected an entity/],
    ["destroy", { id: 1, target: 1.5 }, /expected an entity/],
    ["heal", { id: 1, target: 1, to: 1 }, /unknown command "heal"/],
    ["constructor", { id: 1 }, /unknown command "constructor"/],
    ["shot", { id: 1 }, /did you mean "shoot"\?/],
  ] as const;
  for (const [type, payload, message] of MALFORMED) {
    it(`are refused as malformed, and change nothing: ${message.source}`, () => {
      const [tried, control] = [authorityOf(), authorityOf()];
      const [client] = [tried.join(), control.join()];
      client.send(type, payload);
      for (const { run } of [tried, control]) run();
      assert.deepEqual(
        client.outcomes.map(({ reason }) => reason),
        ["malformed"],
      );
      assert.match(client.outcomes[0].message, message);
      assert.equal(tried.world.checksum(), control.world.checksum());
    });
  }

  it("are never too many at 30 a second, and each gets an outcome in a flood", () => {
    const { join, run } = authorityOf();
    const client = join();
    for (let id = 0; id < 300; id++) {
      client.send("pay", { id, coin: 1 });
      run(2);
    }
    run();
    assert.deepEqual(
      client.outcomes.filter(({ ok }) => !ok),
      [],
    );
    for (let id = 300; id < 1300; id++) client.send("pay", { id, coin: 1 });
    run();
    assert.equal(new Set(client.outcomes.map(({ id }) => id)).size, 1300);
    assert.equal(client.outcomes.filter(({ reason }) => reason === "rate_limited").length, 880);
  });

  it("are undone, refused and logged when they throw", () => {
    const effects: string[] = [];
    const hooks = {
      afterTick: (_, results) => effects.push(...results.effects.map(({ type }) => type.name)),
    };
    const { join, run, world, logged } = authorityOf(skirmish(), { hooks });
    const client = join();
    const before = world.query().length;
    client.send("explode", { id: 1 });
    client.send("pay", { id: 2, coin: 1 });
    run();
    assert.deepEqual(brief(client.outcomes), [
      [1, "error"],
      [2, true],
    ]);
    assert.doesNotMatch(client.outcomes[0].message, /on purpose/);
    assert.deepEqual(
      [world.get(client.session.entity, Health)!.current, world.query().length, effects],
      [1000, before, ["Paid"]],
    );
    assert.deepEqual(
      logged.map(({ room, tick, system }) => [room, tick, system]),
      [["room", 4, "explode"]],
    );
  });
});

describe("a dishonest client", () => {
  it("gains no shots from ticks far in the past or the future", () => {
    const { join, run, world } = authorityOf();
    const client = join();
    let id = 0;
    for (let i = 0; i < 10 * COOLDOWN; i += 3) {
      const tick = [-1e9, world.tick - 100, world.tick + 1e6, 1e300, NaN][id % 5];
      client.packet(COMMAND, 0, ++id, tick, "shoot", {}, null, null);
      run();
    }
    assert.equal(world.get(client.session.entity, Gun)!.shots, 10);
  });

  it("gains no speed from a fast clock or an input out of range", () => {
    const { join, run, world } = authorityOf();
    const client = join();
    for (let i = 1; i <= 60; i++) {
      for (let k = 0; k < 4; k++)
        client.session.receive(
          inputFrame(Input.fields, {
            stamp: 0,
            sequence: i * 4 + k,
            tick: world.tick + k,
            values: { x: 1000, y: 0 },
          }),
        );
      run(1);
    }
    assert.ok(Math.abs(world.get(client.session.entity, Position)!.x - SPEED) < 0.05);
  });

  it("cannot claim to have seen further back than the limit", () => {
    const { join, run, world } = authorityOf(skirmish(), { limits: { rewindSeconds: 0.25 } });
    const [shooter, runner] = [join(), join()];
    runner.send("input", { x: 1 });
    run(120);
    const { x } = world.get(runner.session.entity, Position)!;
    const shot = (id, ticksAgo) => {
      shooter.packet(COMMAND, 0, id, 0, "zap", { x: x - (ticksAgo * SPEED) / 60 }, world.tick - 60, null);
    };
    shot(1, 60);
    run(1);
    assert.equal(world.get(runner.session.entity, Health)!.current, 1000);
    shot(2, 13);
    run(1);
    assert.equal(world.get(runner.session.entity, Health)!.current, 990);
  });

  it("is told of a bad input, which changes nothing and has no outcome", () => {
    const { join, run, world } = authorityOf();
    const client = join();
    client.send("input", { x: 0.5 });
    for (const input of [{ x: NaN }, { x: 1, z: 1 }, "left", null, { x: null }]) client.send("input", input);
    client.send("input", { y: -1 });
    run();
    assert.deepEqual(world.get(client.session.entity, Input), { x: 0.5, y: -1 });
    assert.deepEqual([client.errors.length, client.outcomes], [5, []]);
    assert.match(client.errors[0], /input\.x: expected a finite number, got NaN/);
  });

  it("never makes the authority throw or log, whatever bytes or packets it sends", () => {
    const { join, run, logged, authority } = authorityOf();
    const head = fc.constantFrom([], [13, 0xa3, 112, 97, 121], [17, 0xa3, 95, 95, 114], [21, 1, 0xa1, 97]);
    const packet = fc.tuple(
      fc.nat(4),
      fc.nat(),
      fc.anything(),
      fc.anything(),
      fc.constantFrom("pay", "destroy", 3, [1, {}]),
      fc.anything(),
      fc.anything(),
      fc.anything(),
    );
    let client = join();
    const property = fc.property(head, fc.uint8Array({ maxLength: 40 }), packet, (start, bytes, values) => {
      if (client.closed) client = join();
      client.packet(...values);
      client.session.receive(Uint8Array.of(...start, ...bytes));
      run(1);
    });
    fc.assert(property, { seed: 3, numRuns: 1500 });
    assert.deepEqual([logged, authority.ended], [[], false]);
  });

  it("is closed for a flood, an oversized message, a deep one, or not reading", () => {
    const { join, run } = authorityOf();
    const [flooder, large, deep, slow, honest] = [join(), join(), join(), join(), join()];
    for (let i = 0; i < 2100; i++) flooder.packet(1, 0);
    large.packet(COMMAND, 0, 1, 0, "pay", "x".repeat(5000));
    deep.packet(COMMAND, 0, 1, 0, "pay", JSON.parse("[".repeat(30) + "]".repeat(30)));
    slow.unread = 2 ** 21;
    honest.send("pay", { id: 1, coin: 1 });
    run();
    assert.deepEqual(
      [flooder, large, deep, slow, honest].map(({ closed }) => closed?.code),
      [4104, 4103, 4103, 4105, undefined],
    );
    assert.deepEqual(brief(honest.outcomes), [[1, true]]);
  });
});

describe("the scan before unpacking", () => {
  it("passes whatever a stock client packs, with or without records, and fails any part of it", () => {
    const property = fc.property(fc.anything({ maxDepth: 4, withDate: true }), fc.nat(), (value, cut) => {
      for (const bytes of [pack(value), new Packr().pack([value, value])].map((each) =>
        Uint8Array.from(each),
      )) {
        assert.equal(scanMessage(bytes, 0, 16), undefined);
        assert.notEqual(scanMessage(bytes.subarray(0, cut % bytes.length), 0, 16), undefined);
      }
    });
    fc.assert(property, { seed: 5, numRuns: 500 });
  });

  it("refuses lengths that the message cannot hold, and extensions that build objects", () => {
    assert.match(scanMessage(Uint8Array.of(0xdd, 255, 255, 255, 255), 0, 16)!, /cut off/);
    assert.match(scanMessage(Uint8Array.from(Array(100).fill([0xdc, 255, 255]).flat()), 0, 16)!, /cut off/);
    assert.match(scanMessage(new Packr({ moreTypes: true }).pack(/x/), 0, 16)!, /extension/);
  });
});
