import assert from "node:assert/strict";
import {
  ChildOf,
  Children,
  component,
  field,
  local,
  observer,
  query,
  removals,
  system,
  tracked,
  World,
  write,
} from "../../../shared/ecs/index.ts";
import { assertLinksAgree, childOf, Health, Position, refuses, Score, Tag, Target } from "./fixtures.ts";

describe("entities and components", () => {
  it("never lets a stale id reach the entity that took its slot", () => {
    const world = new World();
    const old = world.spawn(Health);
    world.despawn(old);
    const young = world.spawn(Health({ current: 3 }));
    assert.equal(young % 2 ** 20, old);
    assert.deepEqual(
      [world.isAlive(old), world.has(old, Health), world.get(old, Health)],
      [false, false, undefined],
    );
    assert.deepEqual(world.componentsOf(old), []);
    for (const work of [
      () => world.despawn(old),
      () => world.insert(old, Tag),
      () => world.remove(old, Health),
      () => world.set(old, Health, { max: 1 }),
    ])
      refuses(world, work, /entity 1: it is not alive/);
  });

  it("gives required components explicit values first, then direct ones, then depth first", () => {
    const X = component("X", { n: field.u8 });
    const Y = component("Y", {}, { requires: [X({ n: 1 })] });
    const Z = component("Z", {}, { requires: [Y, X({ n: 2 })] });
    const Deep = component(
      "Deep",
      {},
      {
        requires: [
          component("Via", {}, { requires: [Y] }),
          component("Later", {}, { requires: [X({ n: 3 })] }),
        ],
      },
    );
    const world = new World();
    const spawned = [world.spawn(Y), world.spawn(Z), world.spawn(Z, X({ n: 9 })), world.spawn(Deep)];
    assert.deepEqual(
      spawned.map((entity) => world.get(entity, X)?.n),
      [1, 2, 9, 1],
    );
    world.insert(spawned[0], Z);
    world.remove(spawned[0], Z, Y);
    assert.deepEqual(world.get(spawned[0], X), { n: 1 });
  });

  it("stores each field type rounded to what it declares", () => {
    const All = component("All", {
      f32: field.f32,
      f64: field.f64,
      i8: field.i8,
      int: field.int,
      on: field.bool,
      text: field.string,
      fixed: field.fixed({ min: -8, max: 8, step: 0.25 }),
      kind: field.enum("fire", "ice"),
      list: field.list(field.struct({ n: field.u8 })),
      maybe: field.optional(field.f32),
      any: field.data<unknown>(null),
    });
    const world = new World();
    const rest = { int: 2 ** 40, on: true, kind: "ice", any: { a: [1] } } as const;
    const entity = world.spawn(
      All({ ...rest, f32: 0.1, f64: -0, i8: -1.9, text: "a\ud800", fixed: 1.3, list: [{ n: 2.5 }] }),
    );
    assert.deepEqual(world.get(entity, All), {
      ...rest,
      f32: Math.fround(0.1),
      f64: 0,
      i8: -1,
      text: "a\ufffd",
      fixed: 1.25,
      list: [{ n: 2 }],
      maybe: null,
    });
  });

  it("shares no list with its caller, and freezes those that it gives out", () => {
    const Bag = component("Bag", { items: field.list(field.u8) });
    const world = new World();
    const items = [1];
    const entity = world.spawn(Bag({ items }));
    items.push(2);
    const value = world.get(entity, Bag) as { items: number[] };
    assert.throws(() => value.items.push(3), TypeError);
    value.items = [];
    assert.deepEqual(world.get(entity, Bag), { items: [1] });
  });

  it("names a wrong field or value, and writes none of the others", () => {
    const world = new World();
    const entity = world.spawn(Health);
    const set = (values: any) => () => world.set(entity, Health, values);
    refuses(world, set({ max: 1, curent: 1 }), /Health: unknown field "curent"; did you mean "current"/);
    refuses(world, set(JSON.parse('{"__proto__":1}')), /unknown field "__proto__"/);
    for (const current of [NaN, Infinity, 1e39, "1", null, undefined])
      refuses(world, set({ max: 1, current }), /Health\.current: expected/);
    refuses(world, () => world.set(entity, Position, { x: 1 }), /entity 1 has no Position/);
    refuses(world, () => world.spawn(Tag, Health, Health), /Health is given twice/);
    refuses(world, () => world.spawnBatch([Tag, Tag, null as any]), /expected a component, got null/);
    refuses(world, () => world.spawn(Tag, component("Health")), /two different types .* "Health"/);
    assert.throws(
      () => component("A", {}, { require: [] } as any),
      /unknown option of A "require"; did you mean "requires"/,
    );
  });

  it("refuses a resource where a component is due, and the reverse", () => {
    const world: any = new World();
    const entity = world.spawn(Health);
    world.insertResource(Score);
    const asComponent = [
      () => world.spawn(Score),
      () => world.insert(entity, Score({ points: 1 })),
      () => world.get(entity, Score),
      () => world.has(entity, Score),
      () => world.set(entity, Score, {}),
      () => world.remove(entity, Score),
      () => world.query(Score),
      () => world.clone(entity, { deny: [Score] }),
      () => world.select(query({ score: Score as any })),
      () => observer("o", { add: Score as any }, () => {}),
      () => world.runSystem(system("a", { gone: removals(Score as any) }, () => {})),
    ];
    for (const work of asComponent) refuses(world, work, /expected a component, got the resource Score/);
    const asResource = [
      () => world.insertResource(Score({ points: 1 }), Health),
      () => world.getResource(Health),
      () => world.setResource(Health, {}),
      () => world.removeResource(Health),
      () => world.runSystem(system("b", { news: tracked(Health as any) }, () => {})),
    ];
    for (const work of asResource) refuses(world, work, /expected a resource, got the component Health/);
    refuses(
      world,
      () => world.runSystem(system("c", { health: Health as any }, () => {})),
      /Health is a component; ask for it through a query/,
    );
  });

  it("lets an immutable component be replaced or removed, but not written to", () => {
    const Name = component("Name", { text: field.string }, { immutable: true });
    const world = new World();
    const entity = world.spawn(Name({ text: "a" }));
    refuses(world, () => world.set(entity, Name as any, { text: "b" }), /Name is immutable/);
    assert.throws(() => write(Name as any), /Name is immutable/);
    world.insert(entity, Name({ text: "b" }));
    assert.deepEqual(world.get(entity, Name), { text: "b" });
  });

  it("clones by an allow list or a deny list", () => {
    const world = new World();
    const source = world.spawn(Health({ current: 4 }), Position, Tag);
    assert.deepEqual(world.componentsOf(world.clone(source, { allow: [Health] })), [Health]);
    assert.deepEqual(world.componentsOf(world.clone(source, { deny: [Health] })), [Position, Tag]);
    assert.equal(world.get(world.clone(source), Health)?.current, 4);
    refuses(world, () => world.clone(77), /cannot clone entity 77/);
  });

  it("remaps references inside a recursive clone, and keeps those that lead outside", () => {
    const world = new World();
    const outside = world.spawn();
    const root = world.spawn(Target({ entity: outside }));
    const first = childOf(world, root);
    const second = world.spawn(ChildOf({ parent: root }), Target({ entity: first }));
    world.insert(root, Children({ entities: [second, first] }));
    const copy = world.clone(root, { recursive: true });
    const [secondCopy, firstCopy] = world.hierarchy.children(copy);
    assert.deepEqual(
      [copy, secondCopy].map((each) => world.get(each, Target)?.entity),
      [outside, firstCopy],
    );
    assert.deepEqual(world.hierarchy.children(world.clone(root)), []);
    assertLinksAgree(world);
  });

  it("keeps a thousand worlds apart in one process", () => {
    const count = system(
      "count",
      { own: local({ runs: field.int }), score: write(Score), hurt: query({ health: write(Health) }) },
      ({ own, score, hurt }) => {
        score.points = ++own.runs;
        for (const { health } of hurt) health.current++;
      },
    );
    const worlds = Array.from({ length: 1000 }, (_, i) => {
      const world = new World({ seed: i }).addSystems("update", count);
      world.insertResource(Score);
      assert.equal(world.spawn(Health({ current: i })), 1);
      return world;
    });
    for (let round = 0; round < 5; round++) worlds.forEach((world, i) => round <= i % 5 && world.runTick());
    worlds.forEach((world, i) => {
      const runs = (i % 5) + 1;
      assert.deepEqual(
        [world.tick, world.getResource(Score)?.points, world.get(1, Health)?.current],
        [runs, runs, i + runs],
      );
    });
    assert.equal(new Set(worlds.map((world) => world.checksum())).size, 1000);
  });
});
