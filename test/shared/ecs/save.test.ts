import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fc from "fast-check";
import {
  component,
  event,
  field,
  loadWorld,
  local,
  message,
  observer,
  query,
  reader,
  resource,
  SaveError,
  saveWorld,
  state,
  system,
  World,
} from "../../../shared/ecs/index.ts";
import { loadWith } from "../../../shared/ecs/reflect/load-world.ts";
import { startSave } from "../../../shared/ecs/reflect/save-world.ts";
import { busyWorld } from "./busy-game.ts";
import { Position, refuses, Tag, ticks } from "./fixtures.ts";

const sums = (world: World, length: number) =>
  Array.from({ length }, () => (world.runTick(), world.checksum()));
const NOTHING = { type: () => undefined, observer: () => undefined };

describe("a saved world", () => {
  it("gives the checksums of a straight run, saved and loaded at any ticks of the game that uses every feature", () => {
    const hop = fc.record({ run: fc.nat(25), into: fc.constantFrom("new", "used", "same") });
    fc.assert(
      fc.property(fc.nat(), fc.array(hop, { minLength: 8, maxLength: 8 }), (seed, hops) => {
        const expected = sums(busyWorld(seed), 220);
        let world = busyWorld(seed);
        world.start();
        for (const { run, into } of hops) {
          assert.deepEqual(sums(world, run), expected.slice(world.tick - run, world.tick));
          const [save, checksum] = [saveWorld(world), world.checksum()];
          if (into !== "same") world = busyWorld(seed + 7);
          if (into !== "new") ticks(world, 30);
          assert.deepEqual(loadWorld(world, save).warnings, []);
          assert.equal(world.checksum(), checksum);
        }
        assert.deepEqual(sums(world, 20), expected.slice(world.tick - 20, world.tick));
      }),
      { seed: 17, numRuns: Number(process.env.SAVE_RUNS ?? 5) },
    );
  });

  it("goes on in another process", () => {
    const world = busyWorld(3);
    ticks(world, 90);
    const script = `
      import { readFileSync } from "node:fs";
      import { loadWorld } from "./shared/ecs/index.ts";
      import { busyWorld } from "./test/shared/ecs/busy-game.ts";
      const world = busyWorld(0);
      loadWorld(world, readFileSync(0));
      for (let i = 0; i < 60; i++) world.runTick();
      console.log(world.checksum());`;
    const printed = execFileSync(process.execPath, ["--import", "tsx", "--input-type=module", "-e", script], {
      input: saveWorld(world),
    });
    assert.equal(Number(printed), sums(world, 60).at(-1));
  }).timeout(60_000);

  it("holds the moment at which it was started, though the world runs on between its steps", () => {
    const Notes = resource("SaveNotes", { all: field.data<unknown>(null) });
    const world = busyWorld(5);
    const odd = JSON.parse('{ "__proto__": ["\\u00e9\\ud83c\\udfb2\\"\\\\", 1e-320, {}] }');
    world.insertResource(
      Notes({ all: { odd, deep: [{ rows: Array.from({ length: 30_000 }, (_, i) => [i / 7]) }] } }),
    );
    ticks(world, 40);
    const [whole, checksum, steps] = [saveWorld(world), world.checksum(), startSave(world)];
    let step;
    while (!(step = steps.next()).done) world.runTick();
    assert.deepEqual(step.value, whole);
    const other = busyWorld(0);
    loadWorld(other, whole);
    assert.equal(other.checksum(), checksum);
    assert.ok(Object.isFrozen(other.getResource(Notes)!.all), "loaded data is frozen");
  });

  it("is refused when cut off or damaged anywhere, and the world stays as it was", () => {
    const world = busyWorld(2);
    ticks(world, 20);
    const save = saveWorld(world);
    ticks(world, 5);
    for (let at = 0; at < save.length; at += at < 40 ? 1 : 61) {
      refuses(world, () => loadWorld(world, save.subarray(0, at)), SaveError);
      refuses(world, () => loadWorld(world, save.with(at, save[at] ^ (1 << (at % 8)))), SaveError);
    }
    refuses(world, () => loadWorld(world, Uint8Array.from([...save, 0])), /should end at byte/);
    refuses(world, () => loadWorld(world, save.with(15, 2)), /has version 2, .* upgrade it/);
    refuses(world, () => loadWorld(world, "{}" as never), /a save is a Uint8Array/);
  });

  it("is neither made nor loaded inside a tick", () => {
    const save = saveWorld(new World());
    for (const work of [saveWorld, (world) => loadWorld(world, save)]) {
      const world = new World().addSystems(
        "update",
        system("meddle", { world: World }, (a) => work(a.world)),
      );
      assert.throws(() => world.runTick(), /between ticks|from inside itself/);
    }
  });

  describe("in a game that has changed", () => {
    it("fits each field by name, with one warning for each change", () => {
      const Old = component("Knight", {
        gone: field.u8,
        level: field.i32,
        mood: field.enum("calm", "sad", "wild"),
        name: field.u8,
        bag: field.list(field.struct({ item: field.string, cursed: field.bool })),
      });
      const old = new World();
      const knights = (["sad", "wild"] as const).map((mood, i) =>
        old.spawn(Old({ level: 5 + 900 * i, mood, bag: [{ item: "axe", cursed: true }] })),
      );
      const Knight = component("Knight", {
        bag: field.list(field.struct({ count: field.u8.default(1), item: field.string })),
        mood: field.enum("wild", "calm").default("calm"),
        name: field.string.default("Sir"),
        level: field.u8,
        armour: field.f32.default(2),
      });
      const world = new World().register(Knight);
      assert.deepEqual(loadWorld(world, saveWorld(old)).warnings.sort(), [
        "Knight.armour is new, and takes its default",
        "Knight.bag[].count is new, and takes its default",
        "Knight.bag[].cursed is gone, so its saved values are dropped",
        "Knight.gone is gone, so its saved values are dropped",
        "some values of Knight.level do not fit its type now, and are changed",
        "some values of Knight.mood do not fit its type now, and are changed",
        "some values of Knight.name do not fit its type now, and are changed",
      ]);
      const same = { bag: [{ count: 1, item: "axe" }], name: "Sir", armour: 2 };
      assert.deepEqual(
        knights.map((knight) => world.get(knight, Knight)),
        [
          { ...same, mood: "calm", level: 5 },
          { ...same, mood: "wild", level: 255 },
        ],
      );
    });

    it("drops what is gone, keeps new resources and states, and adds what is newly required", () => {
      const [Ghost, Old] = [component("Ghost"), component("Ship")];
      const Spent = resource("Spent");
      const counter = system("count", { own: local({ runs: field.int }) }, ({ own }) => void own.runs++);
      const old = new World().addSystems("update", counter);
      const ship = old.spawn(Old, Ghost);
      old.observe(
        ship,
        observer("haunt", event("Boo"), () => {}),
      );
      old.insertResource(Spent);
      old.runTick();
      old.removeResource(Spent);

      const Ship = component("Ship", {}, { requires: [Position({ x: 3 })] });
      const [Fuel, Phase] = [resource("Fuel", { left: field.u8 }), state("Phase", ["dock", "sail"])];
      const world = new World().register(Ship).addState(Phase);
      world.insertResource(Fuel({ left: 9 }), Spent);
      assert.deepEqual(loadWith(world, saveWorld(old), NOTHING).warnings.sort(), [
        "Ship now requires Position, so its entities get that",
        "the component DespawnOnExit is new since the save",
        "the component Position is new since the save",
        "the resource Fuel is new since the save",
        "the resource Phase is new since the save",
        "this game no longer has the component Ghost, so the saved values are dropped",
        'this game no longer has the locals "update/count|own", so the saved values are dropped',
        'this game no longer has the observer "haunt", so it is dropped',
      ]);
      assert.deepEqual(
        [world.componentsOf(ship), world.getResource(Fuel), world.getState(Phase), world.getResource(Spent)],
        [[Position, Ship], { left: 9 }, "dock", undefined],
      );
    });

    it("fits waiting messages, and the locals of a system that has not run yet", () => {
      const build = (extra: object) => {
        const Call = message("Call", { from: field.u8, ...extra });
        const heard: unknown[] = [];
        const hear = system("hear", { calls: reader(Call) }, ({ calls }) => void heard.push(...calls));
        const once = system("tally", { own: local({ ...extra, runs: field.int }) }, ({ own }) => ++own.runs);
        const world = new World().addSystems("update", hear);
        world.onWarning = () => {};
        return { world, Call, heard, once };
      };
      const [old, next] = [build({}), build({ loud: field.bool })];
      old.world.writeMessage(old.Call({ from: 1 }));
      old.world.runTick();
      old.world.writeMessage(old.Call({ from: 2 }));
      old.world.runSystem(old.once);
      loadWorld(next.world, saveWorld(old.world));
      next.world.runTick();
      assert.deepEqual([next.heard, next.world.runSystem(next.once)], [[{ from: 2, loud: false }], 2]);
    });
  });

  it("moves rows and observers to the game's own definitions, when another game has used their names", () => {
    const build = (points: number) => {
      const Coin = component("Coin", { worth: field.u8 });
      const Rang = event("Rang");
      const log: number[] = [];
      const fresh = system("fresh", { coins: query({}, { added: [Coin] }) }, ({ coins }) => coins.count);
      return { Coin, Rang, log, fresh, bell: observer("bell", Rang, () => log.push(points)) };
    };
    const [{ Coin, Rang, bell, log, fresh }] = [build(1), build(2)];
    const old = new World();
    const coin = old.spawn(Coin({ worth: 4 }), Tag);
    old.observe(coin, bell);
    old.runSystem(fresh);
    const world = new World();
    loadWorld(world, saveWorld(old));
    assert.throws(() => world.attempt(() => assert.fail(String(world.has(coin, Coin)))), /true/);
    world.register(bell).trigger(Rang(), coin);
    assert.deepEqual([world.get(coin, Coin), log, world.runSystem(fresh)], [{ worth: 4 }, [1], 0]);
    assert.equal(world.checksum(), old.checksum());
    world.despawn(coin);
    world.spawn(Coin);
    assert.equal(world.runSystem(fresh), 1);
  });

  it("has the global observers that were added while it ran", () => {
    const Gong = event("Gong");
    const late = observer("lateGong", Gong, (_, world) => void world.spawn(Tag));
    const old = new World();
    old.runTick();
    const world = new World();
    loadWorld(world, saveWorld(old.addObservers(late)));
    world.trigger(Gong());
    assert.equal(world.query(Tag).length, 1);
  });
});
