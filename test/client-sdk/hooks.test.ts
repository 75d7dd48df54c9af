import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { ChildOf, component, defineGame, field, resource, sync } from "../../shared/index.ts";

const Place = component("Place", { x: field.i32 });
const Score = resource("Score", { total: field.i32 });
/** Not synced: each side keeps its own, through hooks. */
const Index = resource("Index", { seen: field.list(field.i32) });
const note = (world, x) => world.setResource(Index, { seen: [...world.getResource(Index).seen, x] });
const notePlace = (world, entity) => note(world, world.get(entity, Place).x);

function play(types, options = {}) {
  const build = (world) => world.insertResource(Index, Score);
  const game = defineGame({ name: "hooks", sync: [Place, Score, ChildOf, ...types], build, onJoin() {} });
  const match = new TestMatch(game, { latency: 100, ...options });
  const client = match.join();
  const indexes = () => {
    match.advance(400);
    return [match.world, client.world].map((world) => world.getResource(Index)!.seen.join());
  };
  return { match, world: match.world, client, indexes };
}

describe("a component's hooks on a client", () => {
  for (const name of ["Anchor", "Wall"]) {
    it(`find what ${name} requires as it comes and as it goes, wherever its name sorts`, () => {
      const Solid = component(name, {}, { requires: [Place], onAdd: notePlace, onRemove: notePlace });
      const { world, indexes } = play([Solid]);
      const entity = world.spawn(Solid, Place({ x: 7 }));
      assert.deepEqual(indexes(), ["7", "7"]);
      world.remove(entity, Solid, Place);
      world.insert(entity, ChildOf({ parent: world.spawn(Place) }));
      assert.deepEqual(indexes(), ["7,7", "7,7"]);
    });
  }

  it("find a sibling that has hooks too, and defaults for what is required and not sent", () => {
    const Local = component("Local", { x: field.i32.default(3) });
    const Private = component("Private", { x: field.i32.default(4) });
    const Zone = component("Zone", { x: field.i32 }, { onAdd() {} });
    const types = [Zone, Local, Private];
    const onAdd = (world, entity) => types.forEach((type) => note(world, world.get(entity, type).x));
    const Area = component("Area", {}, { requires: types, onAdd });
    const { world, client, indexes } = play([Area, Zone, sync(Private, { to: "owner" })]);
    const entity = world.spawn(Area, Zone({ x: 2 }));
    assert.deepEqual(indexes(), ["2,3,4", "2,3,4"]);
    assert.equal(client.world.has(entity, Private), false);
  });

  it("find the entities that they name, and a parent until its children have gone", () => {
    const Post = component("Post", { x: field.i32 }, { onAdd() {} });
    const notePost = (world, entity) => note(world, world.get(world.get(entity, Leash).to, Post).x);
    const Leash = component("Leash", { to: field.entity }, { onAdd: notePost, onDespawn: notePost });
    const { world, indexes } = play([Post, Leash]);
    const [early, post, late] = [world.spawn(), world.spawn(Post({ x: 5 })), world.spawn()];
    for (const dog of [early, late]) world.insert(dog, Leash({ to: post }), ChildOf({ parent: post }));
    assert.deepEqual(indexes(), ["5,5", "5,5"]);
    world.despawn(post);
    assert.deepEqual(indexes(), ["5,5,5,5", "5,5,5,5"]);
  });

  for (const predict of ["own", "none"] as const) {
    it(`do not write synced state a second time, with predict: "${predict}"`, () => {
      const onInsert = (world, entity) => {
        world.set(entity, Place, { x: world.get(entity, Place).x + 10 });
        world.setResource(Score, { total: world.getResource(Score).total + 1 });
        world.spawn(Place({ x: -1 }));
      };
      const Ring = component("Ring", { size: field.u8 }, { requires: [Place], onInsert });
      const { match, world, client } = play([sync(Ring, { predict })]);
      const seen = new Set();
      const entity = world.spawn(Ring);
      client.on("tick", () => {
        const { world } = client;
        seen.add(
          [world.get(entity, Place)?.x, world.getResource(Score)!.total, world.query(Place).length].join(),
        );
      });
      match.advance(400);
      world.insert(entity, Ring({ size: 1 }));
      match.advance(400);
      assert.deepEqual([...seen], [",0,0", "10,1,2", "20,2,3"]);
    });
  }

  it("are reported when they throw, and the server's values still arrive and leave", () => {
    const ServerOnly = component("ServerOnly", { x: field.i32 });
    const read = (world, entity) => note(world, world.get(entity, ServerOnly).x);
    const Trap = component("Trap", { x: field.i32 }, { onAdd: read, onRemove: read });
    const errors: any[] = [];
    const { match, world, client } = play([Trap], { onError: (error) => errors.push(error) });
    const entity = world.spawn(Trap({ x: 9 }), ServerOnly);
    match.advance(400);
    assert.deepEqual(client.world.get(entity, Trap), { x: 9 });
    world.despawn(entity);
    match.advance(400);
    assert.deepEqual([client.world.isAlive(entity), client.status], [false, "connected"]);
    assert.deepEqual(
      errors.map(({ message }) => /Trap/.test(message)),
      [true, true],
    );
  });
});
