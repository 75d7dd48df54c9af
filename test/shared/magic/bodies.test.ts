import assert from "node:assert/strict";
import { keepPast, pastFrames, setPastFrames, withFrame } from "../../../shared/game/past.ts";
import { component, field, geometry, rewind, revisionOf, sync, vec2, World } from "../../../shared/index.ts";
import { bodiesOf, bodiesSeenNear, placeBody } from "../../../shared/magic/casting/body-index.ts";
import { forAll, pointIn } from "../math/samples.ts";
import { damage, duel, Health, Position } from "./duel.ts";

const Body = component("Body", { radius: field.f32 });
const sorted = (entities: number[]) => entities.toSorted((a, b) => a - b);

describe("finding bodies", () => {
  it("agrees with a look at every body, through moves, spawns, despawns, undoing and rollbacks", () => {
    forAll(15, (random) => {
      const { world } = duel({}, { body: Body });
      const spawn = () => world.spawn(Position(pointIn(random, 10)), Body({ radius: random(0, 2) }));
      const any = () => world.query(Body, Position)[Math.floor(random(0, 20))];
      for (let i = 0; i < 80; i++) spawn();
      const saved = world.snapshot();
      const changes = [
        spawn,
        () => world.despawn(any()),
        () => (world.despawn(any()), spawn()),
        () => world.remove(any(), Body),
        () => world.set(any(), Body, { radius: random(0, 4) }),
        () => placeBody(world, any(), pointIn(random, 10)),
        () => world.query(Position).forEach((each) => world.set(each, Position, pointIn(random, 10))),
        () => world.restore(saved),
        () =>
          assert.throws(() =>
            world.attempt(() => assert.fail(String(placeBody(world, any(), { x: 0, y: 0 })))),
          ),
      ];
      for (let i = 0; i < 100; i++) {
        for (let n = random(0, 2); n > 0; n--) changes[Math.floor(random(0, changes.length))]();
        const area = geometry.circle(pointIn(random, 5), 6);
        const touches = (each) =>
          vec2.distance(world.get(each, Position)!, area.center) <= 6 + world.get(each, Body)!.radius;
        assert.deepEqual(
          sorted(bodiesOf(world).overlapping(area)),
          sorted(world.query(Body, Position).filter(touches)),
        );
      }
    });
  });

  it("offers a beam every body that was drawn in its way, at any time", () => {
    let hits = 0;
    forAll(15, (random) => {
      const { world, spawn } = duel();
      const rules = [sync(Position, { interpolate: true, teleport: 8, rewind: true })];
      keepPast(world, rules);
      for (let tick = 0; tick < 14; tick++) {
        world.runTick();
        for (let i = 0; i < 6; i++) spawn(random(-10, 10), random(-10, 10));
        world.despawn(world.query(Health)[3]);
        for (const each of world.query(Position))
          world.set(each, Position, vec2.add(world.get(each, Position)!, pointIn(random, 3)));
        if (world.tick % 3 === 0) setPastFrames(world, withFrame(pastFrames(world), world, rules, 9));
        for (const seen of [
          world.tick,
          world.tick - 2,
          world.tick - random(0, 2),
          world.tick - random(0, 12),
        ]) {
          const [from, motion] = [pointIn(random, 10), pointIn(random, 20)];
          const offered = bodiesSeenNear(world, seen, from, motion, 0.2);
          for (const each of world.query(Health)) {
            const drawn = geometry.circle(rewind(world, seen, each, Position)!, 0.5);
            if (!geometry.sweep([drawn], from, motion, 0.2)) continue;
            hits++;
            assert.ok(offered.includes(each), `entity ${each} at tick ${seen}`);
          }
        }
      }
    });
    assert.ok(hits > 500);
  });

  it("asks only about the bodies near a beam", () => {
    const asked = new Set<number>();
    const isDead = (_, entity) => !asked.add(entity);
    const { me, foe, spawn, cast, lost } = duel(
      { ray: { runes: [{ type: "beam", range: 9, runes: [damage(3)] }] } },
      { isDead },
    );
    for (let i = 0; i < 200; i++) spawn(i % 10, 5 + i);
    cast("ray", { aim: { x: 1, y: 0 } });
    assert.deepEqual([lost(), sorted([...asked])], [3, [me, foe]]);
  });

  it("has a revision that rises with each change, and with a restore", () => {
    const world = new World();
    const entity = world.spawn(Health);
    const saved = world.snapshot();
    const rises = (change: () => void) => {
      const before = [revisionOf(world, Health), revisionOf(world, Health, "members")];
      change();
      return [revisionOf(world, Health) - before[0], revisionOf(world, Health, "members") - before[1]];
    };
    assert.deepEqual(
      rises(() => world.spawn(Position)),
      [0, 0],
    );
    assert.deepEqual(
      rises(() => world.set(entity, Health, { current: 1 })),
      [1, 0],
    );
    assert.deepEqual(
      rises(() => world.spawn(Health)),
      [1, 1],
    );
    assert.deepEqual(
      rises(() => world.despawn(entity)),
      [1, 1],
    );
    assert.ok(rises(() => world.restore(saved)).every((rise) => rise > 0));
  });
});
