import assert from "node:assert/strict";
import fc from "fast-check";
import {
  anyOf,
  component,
  type Entity,
  field,
  has,
  local,
  optional,
  query,
  removals,
  system,
  tracked,
  when,
  World,
  write,
} from "../../../shared/ecs/index.ts";
import { command, Health, Position, refuses, Score, Tag, ticks } from "./fixtures.ts";

function watcher(world: World, filter: object): () => Entity[] {
  const watch = system(`watch ${Object.keys(filter)}`, { found: query({}, filter) }, ({ found }) =>
    found.entities(),
  );
  return () => world.runSystem(watch);
}

describe("queries", () => {
  it("gives read, optional, has and any-of terms", () => {
    const world = new World();
    const [a, b] = world.spawnBatch([[Health, Tag], Position({ x: 1 }), Tag]);
    const rows = world.select(
      query({ either: anyOf({ health: Health, at: Position }), at: optional(Position), tagged: has(Tag) }),
    );
    assert.deepEqual(
      [...rows],
      [
        {
          entity: a,
          either: { health: { current: 0, max: 10 }, at: undefined },
          at: undefined,
          tagged: true,
        },
        { entity: b, either: { health: undefined, at: { x: 1, y: 0 } }, at: { x: 1, y: 0 }, tagged: false },
      ],
    );
  });

  it("filters by with, without and or, and an empty or matches nothing", () => {
    const world = new World();
    const [a, b, c, d] = world.spawnBatch([Health, [Health, Tag], Position, []]);
    const found = (filter: object) => world.select(query({}, filter)).entities();
    assert.deepEqual(found({ with: [Health], without: [Tag] }), [a]);
    assert.deepEqual(found({ without: [Health] }), [c, d]);
    assert.deepEqual(found({ or: [{ with: [Tag] }, { with: [Position] }] }), [b, c]);
    assert.deepEqual(found({ or: [] }), []);
    assert.throws(() => found({ withuot: [Tag] }), /unknown filter "withuot"; did you mean "without"/);
  });

  it("reports none or many for a single entity", () => {
    const world = new World();
    const healthy = world.select(query({ health: Health }));
    assert.throws(() => healthy.single(), /one entity with \(Health\), found none/);
    const only = world.spawn(Health);
    assert.equal(healthy.single().entity, only);
    world.spawn(Health);
    assert.throws(() => healthy.single(), /found 2/);
  });

  it("skips what a loop has despawned ahead of itself", () => {
    const world = new World();
    const [a, b, c] = world.spawnBatch([Tag, Tag, Tag]);
    const seen: Entity[] = [];
    for (const { entity } of world.select(query({}, { with: [Tag] })))
      if (seen.push(entity) === 1) world.despawn(b);
    assert.deepEqual(seen, [a, c]);
  });

  it("refuses a row's misspelt field, and a row that outlived its entity", () => {
    const world = new World();
    const entity = world.spawn(Health);
    const { health } = world.select(query({ health: write(Health) })).single();
    refuses(
      world,
      () => ((health as any).curent = 1),
      /Health: unknown field "curent"; did you mean "current"/,
    );
    assert.deepEqual(world.get(world.spawn(Health(health)), Health), { current: 0, max: 10 });
    world.despawn(entity);
    world.spawn(Health);
    refuses(world, () => (health.current = 1), /entity 1 no longer has Health/);
  });

  it("stores the same through a column as through set", () => {
    const Mixed = component("Mixed", {
      a: field.f32,
      b: field.f64,
      c: field.i16,
      d: field.int,
      e: field.fixed({ min: -99, max: 99, step: 0.1 }),
    });
    const numbers = fc.oneof(fc.double({ min: -99, max: 99, noNaN: true }), fc.constantFrom(-0, -1e-60));
    fc.assert(
      fc.property(numbers, (n) => {
        const [raw, checked] = [new World(), new World()];
        raw.spawn(Mixed);
        raw
          .select(query({ mixed: write(Mixed) }))
          .runs(({ mixed }, slot) => Object.values(mixed).forEach((column) => (column[slot] = n)));
        checked.set(checked.spawn(Mixed), Mixed, { a: n, b: n, c: n, d: n, e: n });
        assert.deepEqual(raw.get(1, Mixed), checked.get(1, Mixed));
      }),
      { seed: 3 },
    );
  });

  it("reports a NaN written to a column, and keeps it out of the world", () => {
    const world = new World();
    const entity = world.spawn(Position);
    const moving = world.select(query({ at: write(Position) }));
    assert.throws(
      () => moving.runs(({ at }, slot) => (at.x[slot] = NaN)),
      /Position\.x: NaN does not fit, on entity 1/,
    );
    assert.deepEqual(world.get(entity, Position), { x: 0, y: 0 });
  });
});

describe("change detection", () => {
  it("counts a new component as added and changed, since each system's own last run", () => {
    const world = new World();
    const [added, changed] = [watcher(world, { added: [Health] }), watcher(world, { changed: [Health] })];
    const entity = world.spawn(Health);
    assert.deepEqual([added(), added(), changed(), changed()], [[entity], [], [entity], []]);
    world.set(entity, Health, { current: 1 });
    assert.deepEqual([added(), changed()], [[], [entity]]);
    world.remove(entity, Health);
    world.insert(entity, Health({ current: 1 }));
    assert.deepEqual([added(), changed()], [[entity], [entity]]);
  });

  it("sees no change in an equal value or in insertIfNew", () => {
    const world = new World();
    const changed = watcher(world, { changed: [Health] });
    const entity = world.spawn(Health({ current: 1 }));
    changed();
    world.set(entity, Health, { current: 1 });
    command(world, (commands) => commands.insertIfNew(entity, Health({ current: 2 }), Tag));
    assert.deepEqual([changed(), world.get(entity, Health)?.current, world.has(entity, Tag)], [[], 1, true]);
  });

  it("sees a write to a column, even from a loop that nests", () => {
    const world = new World();
    const changed = watcher(world, { changed: [Position] });
    const [, second] = world.spawnBatch([Position, Position]);
    changed();
    const moving = world.select(query({ at: write(Position) }));
    moving.runs(({ at }) => {
      at.x[second] = 5;
      moving.runs(() => {});
    });
    assert.deepEqual(changed(), [second]);
  });

  it("tracks resources", () => {
    const world = new World();
    const watch = system("watch", { score: tracked(Score) }, ({ score }) => [score.added, score.changed]);
    const seen = [
      () => {},
      () => world.insertResource(Score),
      () => {},
      () => world.setResource(Score, { points: 1 }),
    ].map((act) => {
      act();
      return world.runSystem(watch).join();
    });
    assert.deepEqual(seen, ["false,false", "true,true", "false,false", "false,true"]);
  });

  it("names the last writer without changing the checksum", () => {
    const hurt = system(
      "hurt",
      { all: query({ health: write(Health) }) },
      ({ all }) => void (all.single().health.current = 1),
    );
    const worlds = [true, false].map((trackWriters) => {
      const world = new World({ trackWriters }).addSystems("update", hurt);
      world.spawn(Health, Tag);
      world.runTick();
      return world;
    });
    assert.deepEqual([worlds[0].lastWriter(Health, 1), worlds[0].lastWriter(Tag, 1)], ["hurt", ""]);
    assert.equal(worlds[0].checksum(), worlds[1].checksum());
    assert.throws(() => worlds[1].lastWriter(Health, 1), /trackWriters/);
  });

  it("shows each removal once to each reader, so those left and those seen make 100", () => {
    const sums: number[] = [];
    const counter = (name: string) =>
      system(
        name,
        { gone: removals(Tag), left: query({}, { with: [Tag] }), own: local({ seen: field.int }) },
        ({ gone, left, own }) => {
          own.seen += gone.read().length;
          sums.push(own.seen + left.count);
        },
      );
    const takeOne = system("takeOne", { world: World }, ({ world }) => {
      const [entity] = world.query(Tag);
      if (world.tick % 2) world.despawn(entity);
      else world.remove(entity, Tag);
    });
    const world = new World().addSystems("update", [counter("before"), takeOne, counter("after")], {
      chain: true,
    });
    world.addSystems("last", counter("seldom"), { runIf: when.every(10 / 60) });
    world.spawnBatch(Array(100).fill(Tag));
    ticks(world, 100);
    assert.deepEqual(sums, Array(210).fill(100));
  });
});
