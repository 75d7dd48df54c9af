import assert from "node:assert/strict";
import fc from "fast-check";
import {
  ChildOf,
  Children,
  type Entity,
  loadScene,
  relationship,
  saveScene,
  World,
} from "../../../shared/ecs/index.ts";
import { assertLinksAgree, childOf, Health, refuses, Tag } from "./fixtures.ts";

const LIKING = relationship("Likes", "LikedBy");
const [Likes, LikedBy] = LIKING;
const [HeldBy, Holds] = relationship("HeldBy", "Holds", { field: "owner", despawnTogether: true });

describe("a relationship", () => {
  it("keeps both sides in agreement, whichever is inserted", () => {
    const world = new World();
    const [a, b, c] = world.spawnBatch([Tag, Tag, Tag]);
    world.insert(c, Likes({ target: a }));
    world.insert(b, Likes({ target: a }));
    assert.deepEqual(world.get(a, LikedBy), { entities: [c, b] });
    world.insert(c, LikedBy({ entities: [a, b] }));
    assert.deepEqual([world.get(b, Likes), world.get(a, LikedBy)], [{ target: c }, { entities: [c] }]);
    world.remove(c, Likes);
    assert.equal(world.has(a, LikedBy), false);
    assertLinksAgree(world, LIKING);
  });

  it("unlinks the sources of a despawned target, or despawns them if it says so", () => {
    const world = new World();
    const hero = world.spawn();
    const fan = world.spawn(Likes({ target: hero }));
    const bag = world.spawn(HeldBy({ owner: hero }));
    world.spawn(HeldBy({ owner: childOf(world, bag) }), Likes({ target: fan }));
    world.despawn(hero);
    assert.deepEqual([world.query(), world.componentsOf(fan)], [[fan], []]);
  });

  it("despawns a circle that two relationships make together", () => {
    const world = new World();
    const first = world.spawn();
    world.insert(first, HeldBy({ owner: childOf(world, first) }));
    world.despawn(first);
    assert.deepEqual(world.query(), []);
  });

  it("refuses a dead target and the entity itself, and a cycle only where they despawn together", () => {
    const world = new World();
    const [a, b, dead] = world.spawnBatch([Tag, Tag, Tag]);
    world.despawn(dead);
    refuses(world, () => world.insert(a, Likes({ target: dead })), /Likes source of 3, which is not alive/);
    refuses(world, () => world.insert(a, Likes({ target: a })), /cycle/);
    refuses(world, () => world.insert(a, LikedBy({ entities: [a] })), /cycle/);
    world.insert(a, Likes({ target: b }), HeldBy({ owner: b }));
    refuses(world, () => world.insert(b, HeldBy({ owner: a })), /cycle/);
    refuses(world, () => world.insert(a, Holds({ entities: [b] })), /cycle/);
    world.insert(b, Likes({ target: a }));
    assertLinksAgree(world, LIKING);
  });

  it("is walked once round a cycle", () => {
    const world = new World();
    const [a, b, c] = world.spawnBatch([Tag, Tag, Tag]);
    for (const [source, target] of [
      [a, b],
      [b, a],
      [c, a],
    ])
      world.insert(source, Likes({ target }));
    const likes = world.hierarchy.along(Likes);
    assert.deepEqual(
      [
        likes.ancestors(c),
        likes.ancestors(a),
        likes.descendants(a),
        likes.descendants(b, "depth"),
        likes.leaves(b),
      ],
      [[a, b], [b], [b, c], [a, c], [c]],
    );
    assert.throws(
      () => world.hierarchy.along(Health),
      /expected a side of a relationship, got the component Health/,
    );
  });

  it("is cloned with what despawns together, and keeps its other targets", () => {
    const world = new World();
    const [idol, hero] = world.spawnBatch([Tag, Tag]);
    world.insert(hero, Likes({ target: idol }));
    const fan = world.spawn(Likes({ target: hero }));
    childOf(world, world.spawn(HeldBy({ owner: hero }), Likes({ target: hero })));
    const twin = world.clone(hero, { recursive: true, deny: [HeldBy] });
    const [bag] = world.get(twin, Holds)!.entities;
    assert.deepEqual(world.get(idol, LikedBy)?.entities, [hero, twin]);
    assert.deepEqual(world.get(twin, LikedBy)?.entities, [bag]);
    assert.deepEqual([world.get(bag, Children)?.entities.length, world.get(fan, Likes)?.target], [1, hero]);
  });

  it("is saved in a scene with its order and its cycles, and without links that lead outside", () => {
    const world = new World();
    const [a, b, c, outside] = world.spawnBatch([Tag, Tag, Tag, Tag]);
    world.insert(a, LikedBy({ entities: [c, outside, b] }), Likes({ target: b }), HeldBy({ owner: outside }));
    const next = new World().register(Likes, Tag);
    next.spawn();
    const { entities } = loadScene(next, JSON.stringify(saveScene(world, { entities: [a, b, c] })));
    const [x, y, z] = [a, b, c].map((id) => entities.get(id)!);
    assert.deepEqual([next.get(x, LikedBy), next.get(x, Likes)], [{ entities: [z, y] }, { target: y }]);
    assertLinksAgree(next, LIKING);
  });

  it("refuses a misspelt option, and one name for both sides", () => {
    assert.throws(
      () => relationship("A", "B", { despawnTogther: true } as never),
      /did you mean "despawnTogether"/,
    );
    assert.throws(() => relationship("A", "A"), /different names/);
  });
});

describe("a long list of children", () => {
  it("is not copied while children come and go, unless it is read", () => {
    const world = new World();
    const parent = world.spawn();
    const children = Array.from({ length: 200 }, () => childOf(world, parent));
    const { freeze } = Object;
    let copies = 0;
    Object.freeze = (value: any) => ((copies += Number(value.length > 50)), freeze(value));
    try {
      for (const child of children.splice(20, 60)) {
        world.despawn(child);
        children.push(childOf(world, parent));
        childOf(world, children.at(-1)!);
      }
    } finally {
      Object.freeze = freeze;
    }
    assert.equal(copies, 0);
    assert.deepEqual(world.get(parent, Children)?.entities, children);
  });

  it("keeps its order through edits, undone edits, reads and rollbacks", () => {
    const edit = fc.record({ leaves: fc.boolean(), at: fc.nat(), reads: fc.nat(9) });
    const round = fc.record({ edits: fc.array(edit, { maxLength: 90, size: "max" }), ending: fc.nat(2) });
    fc.assert(
      fc.property(fc.array(round, { maxLength: 8 }), (rounds) => {
        const world = new World();
        const parent = world.spawn();
        let model = Array.from({ length: 20 }, () => childOf(world, parent));
        const kept: [readonly Entity[], Entity[]][] = [];
        const read = () => kept.push([world.get(parent, Children)?.entities ?? [], [...model]]);
        for (const { edits, ending } of rounds) {
          const [before, saved] = [[...model], ending === 2 ? world.snapshot() : undefined];
          const work = () => {
            for (const { leaves, at, reads } of edits) {
              if (leaves && model.length > 0) world.remove(model.splice(at % model.length, 1)[0], ChildOf);
              else model.push(childOf(world, parent));
              if (reads === 0) read();
            }
            if (ending === 1) throw new Error("undone");
          };
          if (ending === 1) assert.throws(() => world.attempt(work), /undone/);
          else work();
          if (saved) world.restore(saved);
          if (ending > 0) model = before;
          read();
        }
        for (const [list, expected] of kept) assert.deepEqual(list, expected);
      }),
      { seed: 5, numRuns: 60 },
    );
  });
});
