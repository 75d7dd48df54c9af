import assert from "node:assert/strict";
import fc from "fast-check";
import {
  Children,
  Commands,
  component,
  type Entity,
  event,
  field,
  local,
  message,
  observer,
  query,
  reader,
  removals,
  type Snapshot,
  system,
  Time,
  World,
  writer,
} from "../../../shared/ecs/index.ts";
import { assertLinksAgree, childOf, Health, Position, refuses, Tag, Target, ticks } from "./fixtures.ts";
import { busyWorld, Census, HUNTING, OWNING, Team } from "./busy-game.ts";

/** The checksum after each number of ticks, from none on. */
function straightRun(world: World, length: number): number[] {
  return [world.checksum(), ...Array.from({ length }, () => (world.runTick(), world.checksum()))];
}

describe("rollback", () => {
  it("equals a straight run after going back 3 ticks, resimulating, and going back 8", () => {
    const expected = straightRun(busyWorld(1), 30);
    const world = busyWorld(1);
    const saved: Snapshot[] = [];
    for (const from of [undefined, 27, 22]) {
      if (from) world.restore(saved[from]);
      while (world.tick < 30) {
        saved[world.tick] = world.snapshot();
        world.runTick();
        assert.equal(world.checksum(), expected[world.tick]);
      }
    }
  });

  it("equals a straight run at each tick, under random rollbacks, wrong guesses and changes of world", () => {
    const jump = fc.record({
      run: fc.integer({ min: 1, max: 12 }),
      back: fc.nat(10),
      guess: fc.boolean(),
      move: fc.nat(4),
    });
    fc.assert(
      fc.property(fc.nat(), fc.array(jump, { minLength: 12, maxLength: 12 }), (seed, jumps) => {
        const expected = straightRun(busyWorld(seed), 145);
        let world = busyWorld(seed);
        const saved = [world.snapshot()];
        for (const { run, back, guess, move } of jumps) {
          for (let i = 0; i < run; i++) {
            world.runTick();
            assert.equal(world.checksum(), expected[world.tick], `tick ${world.tick}`);
            saved[world.tick] = world.snapshot();
          }
          const to = Math.max(0, world.tick - back);
          if (guess)
            world.runTick(() => [
              world.spawnBatch(Array(40).fill([Position, Tag])),
              world.despawn(world.holders()[0]),
            ]);
          if (move === 0) world = busyWorld(0);
          world.restore(saved[to]);
          assert.equal(world.checksum(), expected[to]);
          const sides = world.holders(Team).map((entity) => world.get(entity, Team)?.side);
          assert.equal(world.getResource(Census)?.blue, sides.filter((side) => side === "blue").length);
          for (const sides of [undefined, HUNTING, OWNING]) assertLinksAgree(world, sides);
        }
      }),
      { seed: 3, numRuns: 40 },
    );
  });

  it("equals a straight run however a room steps through its ticks", () => {
    const controls = fc.array(fc.constantFrom("step", "step", "continue", "enable", "enable", "disable"), {
      minLength: 80,
      maxLength: 80,
    });
    fc.assert(
      fc.property(fc.nat(), controls, (seed, script) => {
        const expected = straightRun(busyWorld(seed), 80);
        const world = busyWorld(seed);
        world.stepping.oncePerTick = true;
        world.stepping.mark("move", "always");
        world.stepping.mark("reap", "breakpoint");
        for (const control of script) {
          world.stepping[control]();
          if (world.runTick()) assert.equal(world.checksum(), expected[world.tick]);
        }
      }),
      { seed: 3, numRuns: 20 },
    );
  });

  it("revives an entity with its id, components, children and observers, and fires nothing", () => {
    const Poke = event("Poke");
    const log: string[] = [];
    const world = new World().addObservers(
      observer("added", { add: Health }, () => void log.push("add")),
      observer("left", { remove: Tag }, () => void log.push("remove")),
    );
    const hero = world.spawn(Health({ current: 4 }));
    const children = [childOf(world, hero), childOf(world, hero)].reverse();
    world.insert(hero, Children({ entities: children }));
    world.observe(
      hero,
      observer("poked", Poke, () => void log.push("poke")),
    );
    const fan = world.spawn(Target({ entity: hero }));
    const saved = world.snapshot();
    world.despawn(hero);
    world.spawn(Tag);
    for (const each of [world, new World()]) {
      log.length = 0;
      each.restore(saved);
      each.trigger(Poke(), hero);
      assert.deepEqual(
        [each.get(each.get(fan, Target)!.entity, Health)?.current, each.hierarchy.children(hero), log],
        [4, children, ["poke"]],
      );
    }
  });

  it("keeps no reference to a spawn of an undone tick, in a component, a local, a message or a command", () => {
    const Born = message("Born", { entity: field.entity });
    const params = { commands: Commands, born: writer(Born), own: local({ last: field.entity }) };
    const remembered: Entity[] = [];
    let guessing = true;
    const world = new World().addSystems(
      "update",
      system("guess", params, ({ commands, born, own }) => {
        remembered.push(own.last);
        if (!guessing) return;
        own.last = commands.spawn(Health);
        born.write({ entity: own.last });
        commands.insert(fan, Target({ entity: own.last }));
        if (world.tick === 2) throw new Error("with commands still queued");
      }),
    );
    const fan = world.spawn(Target);
    const saved = world.snapshot();
    assert.throws(() => ticks(world, 2), /still queued/);
    world.restore(saved);
    guessing = false;
    world.spawnBatch([Tag, Tag]);
    world.runTick();
    assert.deepEqual(
      [world.get(fan, Target)?.entity, remembered.at(-1), world.messages(Born), world.query(Health)],
      [0, 0, [], []],
    );
  });

  it("logs removals for a one-shot reader again after a rollback to before its first run", () => {
    const peek = system("peek", { gone: removals(Tag) }, ({ gone }, reads: boolean) =>
      reads ? gone.read() : [],
    );
    const world = new World();
    const entity = world.spawn(Tag);
    const saved = world.snapshot();
    for (let run = 0; run < 2; run++) {
      world.restore(saved);
      world.runSystem(peek, false);
      world.despawn(entity);
      assert.deepEqual(world.runSystem(peek, true), [entity]);
    }
  });

  // Changes are marks on rows, and cursors are places in short lists, so the tick is the only counter.
  for (const power of [16, 31, 32]) {
    it(`orders ticks, changes, messages and timers across tick 2^${power}`, () => {
      const start = 2 ** power - 3;
      const Note = message("Note", { tick: field.int });
      const world = new World({ tick: start });
      const entity = world.spawn(Health);
      const timer = world.time.timer(4 / 60);
      const seen: string[] = [];
      world.addSystems(
        "update",
        system(
          "look",
          { changed: query({}, { changed: [Health] }), notes: reader(Note), time: Time },
          ({ changed, notes, time }) => {
            seen.push(
              [
                time.tick - start,
                changed.count,
                notes.read().map(({ tick }) => tick - start),
                time.finished(timer),
              ].join(),
            );
          },
        ),
      );
      for (let i = 1; i <= 5; i++) {
        const saved = world.snapshot();
        world.runTick();
        world.restore(saved);
        seen.pop();
        world.runTick(
          () =>
            i % 2 && [
              world.set(entity, Health, { current: i }),
              world.writeMessage(Note({ tick: world.tick })),
            ],
        );
      }
      assert.deepEqual(seen, ["1,1,1,false", "2,0,,false", "3,1,3,false", "4,0,,true", "5,1,5,true"]);
    });
  }

  it("never revives a stale id in a million uses of one slot", () => {
    const world = new World();
    const first = world.spawn();
    let last = first;
    for (let i = 0; i < 1_000_000; i++) {
      world.despawn(last);
      const next = world.spawn(Tag);
      if (next <= last || next % 2 ** 20 !== first || world.isAlive(first) || world.isAlive(last))
        assert.fail(`use ${i}`);
      last = next;
    }
    assert.deepEqual(world.query(Tag), [last]);
  });

  it("retires a slot that is out of generations", () => {
    const world = new World();
    const last = 2 ** 52 - 2 ** 20 + 1;
    world.storage.entities.claim(last);
    world.despawn(last);
    world.restore(world.snapshot());
    assert.equal(world.spawn(), 2);
  });

  it("refuses what is not a snapshot, and one whose types clash", () => {
    const [world, other] = [new World(), new World()];
    world.spawn(Health);
    other.spawn(Tag, component("Health", { hp: field.u8 }));
    refuses(world, () => world.restore({} as Snapshot), /expected a snapshot/);
    refuses(world, () => world.restore(other.snapshot()), /two different types/);
  });
});
