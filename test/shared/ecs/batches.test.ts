import fc from "fast-check";
import assert from "node:assert/strict";
import { ChildOf, component, field, removals, system, World } from "../../../shared/index.ts";

const Point = component("Point", { x: field.f32, y: field.i16 });
const Tag = component("Tag");
const Label = component("Label", { text: field.string });
const Watched = component("Watched", { n: field.u8 });
const VALUES = [Point({ x: 1.5, y: -3 }), Tag, Label({ text: "a" }), Watched({ n: 2 }), [Point, Tag]];
const gone = system("gone", { gone: removals(Watched) }, ({ gone }) => gone.read());

describe("a batch", () => {
  it("of spawns or despawns leaves the very world that one call for each would", () => {
    const step = fc.record({ kind: fc.nat(7), count: fc.nat(90), stride: fc.integer({ min: 1, max: 3 }) });
    const property = fc.property(fc.array(step, { maxLength: 25 }), (steps) => {
      const [batched, single] = [new World(), new World()];
      for (const { kind, count, stride } of steps) {
        const living = single.query();
        if (kind < VALUES.length) {
          const bundles = Array(count).fill(VALUES[kind]);
          assert.deepEqual(
            batched.spawnBatch(bundles),
            bundles.map((bundle) => single.spawn(bundle)),
          );
        } else if (kind === VALUES.length && living.length > 0) {
          for (const world of [batched, single])
            world.spawn(ChildOf({ parent: living[count % living.length] }));
        } else {
          const doomed = living.filter((_, i) => i % stride === 0).slice(count % 40, count);
          batched.despawnBatch([...doomed, ...doomed.slice(0, 1)]);
          for (const entity of doomed) if (single.isAlive(entity)) single.despawn(entity);
        }
        const seen = (world: World) => [
          world.runSystem(gone),
          world.checksum(),
          world.query(Point),
          world.query(Tag).length,
        ];
        assert.deepEqual(seen(batched), seen(single));
        batched.restore(batched.snapshot());
      }
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it("changes nothing if an entity is dead, if the world would overflow, or if its attempt throws", () => {
    const world = new World();
    const [dead, ...living] = world.spawnBatch(Array(5).fill(Tag));
    world.despawn(dead);
    world.storage.entities.limit = 10;
    const before = world.checksum();
    assert.throws(() => world.despawnBatch([...living, dead]), /cannot despawn entity 1: it is not alive/);
    assert.throws(() => world.spawnBatch(Array(7).fill(Tag)), /the world is full/);
    const both = () => (world.despawnBatch(living), world.spawnBatch([Tag, Tag]), assert.fail("on purpose"));
    assert.throws(() => world.attempt(both), /on purpose/);
    assert.equal(world.checksum(), before);
  });
});
