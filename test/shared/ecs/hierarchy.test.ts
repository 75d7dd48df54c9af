import assert from "node:assert/strict";
import { ChildOf, Children, type Entity, observer, World } from "../../../shared/ecs/index.ts";
import { assertLinksAgree, childOf, refuses, Tag } from "./fixtures.ts";

function family() {
  const world = new World();
  const root = world.spawn();
  const [a, b] = [childOf(world, root), childOf(world, root)];
  return { world, root, a, b, a1: childOf(world, a), b1: childOf(world, b) };
}

describe("the hierarchy", () => {
  it("walks to ancestors, root, siblings, leaves and descendants", () => {
    const {
      world: { hierarchy },
      root,
      a,
      b,
      a1,
      b1,
    } = family();
    assert.deepEqual(
      [hierarchy.ancestors(a1), hierarchy.root(a1), hierarchy.root(root)],
      [[a, root], root, root],
    );
    assert.deepEqual(
      [hierarchy.siblings(a), hierarchy.siblings(root), hierarchy.leaves(root)],
      [[b], [], [a1, b1]],
    );
    assert.deepEqual(
      [hierarchy.descendants(root), hierarchy.descendants(root, "depth")],
      [
        [a, b, a1, b1],
        [a, a1, b, b1],
      ],
    );
  });

  it("moves a child to the end of its new parent's list, and drops an empty list", () => {
    const { world, a, b, a1, b1 } = family();
    world.insert(a1, ChildOf({ parent: b }));
    assert.deepEqual([world.has(a, Children), world.hierarchy.children(b)], [false, [b1, a1]]);
  });

  it("refuses a cycle, a dead relative and a repeated child", () => {
    const { world, root, a, b, a1 } = family();
    refuses(
      world,
      () => world.insert(root, Tag, ChildOf({ parent: a1 })),
      /entity 1 a child of 4 would form a cycle/,
    );
    refuses(world, () => world.insert(a1, ChildOf({ parent: a1 })), /cycle/);
    refuses(world, () => world.insert(a, Children({ entities: [b, root] })), /cycle/);
    refuses(world, () => world.insert(a, ChildOf({ parent: 99 })), /child of 99, which is not alive/);
    refuses(world, () => world.insert(a, Children({ entities: [99] })), /child 99, which is not alive/);
    refuses(world, () => world.insert(a, Children({ entities: [b, b] })), /lists a child twice/);
  });

  it("takes a list of children, and tells only those whose parent changes", () => {
    const { world, root, a, b, a1 } = family();
    const told: Entity[] = [];
    world.addObservers(observer("told", { replace: ChildOf }, ({ entity }) => void told.push(entity)));
    world.insert(root, Children({ entities: [a1, b] }));
    assert.deepEqual(
      [world.hierarchy.children(root), world.hierarchy.parent(a), told],
      [[a1, b], undefined, [a, a1]],
    );
    world.remove(root, Children);
    assert.equal(world.hierarchy.parent(b), undefined);
    assertLinksAgree(world);
  });

  it("keeps the links that an observer of Children makes", () => {
    const world = new World();
    const [shelf, parent] = world.spawnBatch([[], []]);
    world.observe(
      parent,
      observer("mirror", { add: Children }, () => void childOf(world, shelf)),
    );
    world.observe(
      parent,
      observer("respawn", { remove: Children }, () => void childOf(world, parent)),
    );
    world.despawn(childOf(world, parent));
    assert.deepEqual(
      [shelf, parent].map((each) => world.hierarchy.children(each).length),
      [1, 1],
    );
    assertLinksAgree(world);
  });

  it("despawns all descendants, or none if an observer of one throws", () => {
    const { world, root, a, b, a1, b1 } = family();
    world.observe(
      a,
      observer("veto", { despawn: ChildOf }, () => assert.fail("veto")),
    );
    refuses(world, () => world.despawn(root), /observer "veto"/);
    world.despawn(b1);
    world.despawn(b);
    assert.deepEqual([world.query(), world.hierarchy.children(root)], [[root, a, a1], [a]]);
  });

  it("despawns a chain 20,000 deep, and a family of 5,000 in order", () => {
    const world = new World();
    const [top, parent] = world.spawnBatch([[], []]);
    for (let i = 0, last = top; i < 20_000; i++) last = childOf(world, last);
    const children = world.spawnBatch(Array(5000).fill(ChildOf({ parent })));
    assert.deepEqual(world.hierarchy.children(parent), children);
    world.despawn(top);
    world.despawn(parent);
    assert.deepEqual(world.query(), []);
  });
});
