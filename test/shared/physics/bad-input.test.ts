import RAPIER2 from "@dimforge/rapier2d-deterministic-compat";
import assert from "node:assert/strict";
import fc from "fast-check";
import { component, defineGame, field, World } from "../../../shared/index.ts";
import { startEngine } from "../../../shared/physics/engine/rapier.ts";
import { Solver } from "../../../shared/physics/engine/solver.ts";
import { physics3d } from "../../../shared/physics/index.ts";
import { TestMatch } from "../../../loadtest/index.ts";
import { DIMENSIONS, near, spaceOf } from "./spaces.ts";

for (const dimensions of DIMENSIONS) {
  const flat = dimensions === 2;
  const p = await spaceOf(dimensions, {
    shapes: { level: { shape: "mesh", points: flat ? [-5, 0, 5, 0] : [-5, 0, -5, 0, 0, 9, 5, 0, -5] } },
  });
  const { Body, Collider, Velocity, Position, Joint, at, ball, crate, v } = p;

  describe(`bad input to physics in ${dimensions}D`, () => {
    it("says so if a game has bodies, but does not list the plugin", () => {
      const missing = /entity \d+ cannot be in physics: this world does not have the physics plugin; list it/;
      assert.throws(() => new World().spawn(Body), missing);
      const game = defineGame({
        name: "bare",
        onJoin: (world, { entity }) => world.insert(entity, p.Character),
      });
      assert.throws(() => new TestMatch(game).join(), missing);
    });

    it("asks for an await if the plugin is still a promise", () => {
      const game = defineGame({ name: "hasty", plugins: [Promise.resolve(p.physics) as any], onJoin() {} });
      assert.throws(() => new TestMatch(game), /expected a plugin.*got a promise; put await before/);
    });

    it("refuses a bad spawn, names the entity, and spawns nothing", () => {
      const { world, floor } = p.open();
      const dead = world.spawn(crate(0, 0));
      world.despawn(dead);
      const bad: [any, RegExp][] = [
        [ball(0), /entity \d+ cannot be a collider: its radius must be .* got 0/],
        [[Body, Collider({ width: -1 })], /entity \d+ cannot be a body: its width/],
        [Body({ mass: 0 }), /entity \d+ cannot be a body: its mass/],
        [[Body, Collider({ shape: "level" })], /entity \d+ .*"level" has no inside/],
        [
          Joint({ a: floor, b: dead }),
          new RegExp(`entity \\d+ cannot be a joint: entity ${dead} is not alive`),
        ],
      ];
      for (const [bundle, message] of bad) assert.throws(() => world.spawn(bundle), message);
      assert.deepEqual([world.query(Collider), world.query(Joint)], [[floor], []]);
    });

    it("reports a body that goes bad once, takes it out, and plays on", () => {
      const { world, run, place } = p.open();
      const errors: string[] = [];
      world.onError = (error) => errors.push(error.message);
      const [shrunk, flying, thrown, hung, good] = [0, 5, 10, 15, 20].map((x) => world.spawn(crate(x, 3)));
      const link = world.spawn(p.joint(world, { a: hung }));
      world.set(shrunk, Collider, { height: 0 });
      world.set(flying, Position, { y: -9999 });
      world.set(thrown, Velocity, { x: 1e38 });
      world.set(link, Joint, { b: 999 });
      run(120);
      const named = errors.map((message) => Number(/entity (\d+) cannot/.exec(message)?.[1]));
      assert.deepEqual(named, [shrunk, link, thrown, flying]);
      assert.deepEqual(world.query(Body), [hung, good]);
      near(place(good).y, 0.5, 0.02);
    });

    it("names a shape that is wrong before any room starts", async () => {
      const wrong = [
        { shape: "hull", points: flat ? [0, 0, 1, 1, 2, 2] : [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0] },
        { shape: "mesh", points: [0, 0, 0, 1, 0, 0], indices: [0, 1, 7, 0, 1, 7] },
        { shape: "mesh", points: [0, 0, NaN, 1, 0, 0] },
        { shape: "heightField", heights: [1], width: 1, depth: 1 },
        { shape: "compound", parts: [] },
        { shape: "donut" },
      ];
      for (const rock of wrong)
        await assert.rejects(spaceOf(dimensions, { shapes: { rock } }), /the shape "rock" is wrong: /);
      const shapes = { ...Array.from({ length: 253 }, () => ({ shape: "ball", radius: 1 })) };
      await assert.rejects(spaceOf(dimensions, { shapes }), /the number of shapes .* to 252, got 253/);
      await assert.rejects(spaceOf(dimensions, { gravty: 1 }), /no option "gravty"/);
    });

    it("refuses a cast or a push that is not a number", () => {
      const { world, floor } = p.open();
      assert.throws(() => p.castRay(world, v(NaN, 0), v(1, 0)), /a ray's start\.x/);
      assert.throws(() => p.overlaps(world, { shape: "ball", radius: 0 }, v(0, 0)), /its radius/);
      assert.throws(() => p.applyImpulse(world, floor, v(Infinity, 0)), /entity 1 cannot be pushed/);
    });

    it("leaves the engine whole for another world, whatever the numbers", () => {
      const reference = () => {
        const { world, run } = p.open();
        for (let i = 0; i < 3; i++) world.spawn(crate(i * 0.3, 1 + i));
        run(30);
        return world.checksum();
      };
      const sum = reference();
      const sizes = fc.constantFrom(1e-4, 0.01, 1, 1, 300, 1e6);
      const numbers = fc.constantFrom(0, 0, 1, -3, 1e-30, 9999, 99_000, -3e38);
      const body = fc.record({
        shape: fc.constantFrom("box", "ball", "capsule", "cylinder", "level"),
        kind: fc.constantFrom("dynamic", "dynamic", "kinematic", "fixed", "character"),
        size: fc.tuple(sizes, sizes, sizes),
        mass: fc.constantFrom(1e-6, 1, 1e9),
        state: fc.tuple(numbers, numbers, numbers),
        joint: fc.constantFrom(undefined, "hinge", "fixed", "ball"),
      });
      const property = fc.property(fc.array(body, { minLength: 2, maxLength: 5 }), (bodies) => {
        const { world, run, floor } = p.open();
        world.onError = (error) => assert.match(error.message, /entity \d+ cannot be/);
        let last = floor;
        for (const { shape, kind, size, mass, state, joint } of bodies) {
          const entity = world.spawn(
            kind === "character" ? p.Character : Body({ kind }),
            p.Contacts,
            at(state[0], 0),
          );
          if (joint) world.spawn(Joint({ kind: joint, a: entity, b: last }));
          world.set(entity, Collider, { shape, radius: size[0], width: size[1], height: size[2] });
          world.set(entity, Body, { mass, ccd: mass === 1 });
          world.set(entity, Velocity, { x: state[1] });
          world.set(entity, p.Spin, p.aboutZ(state[2]));
          last = entity;
        }
        run(6);
      });
      fc.assert(property, { seed: 20, numRuns: 40 });
      assert.equal(reference(), sum);
    });

    it("lets a game keep its own Position and Body", () => {
      const Own = ["Position", "Body"].map((name) => component(name, { x: field.f32 }));
      const onJoin = (world: any, { entity }: any) => world.insert(entity, Own, crate(0, 5));
      const match = new TestMatch(defineGame({ name: "own", plugins: [p.physics], sync: Own, onJoin }));
      const client = match.join();
      match.advance(300);
      assert.ok(client.world.get(client.me, Position)!.y < 5, "it has not fallen");
    });
  });
}

it("physics3d says which Rapier it needs", async () => {
  await assert.rejects(physics3d(RAPIER2), /import RAPIER from "@dimforge\/rapier3d-deterministic-compat"/);
});

it("frees Rapier's world when a step throws, and passes the error on", async () => {
  const engine = await startEngine(RAPIER2, true);
  const made: { bodies: unknown }[] = [];
  class World extends engine.rapier.World {
    constructor(gravity) {
      super(gravity);
      made.push(this);
    }
  }
  const watched = { ...engine, rapier: { ...engine.rapier, World } };
  assert.throws(() => Solver.run(watched, { x: 0, y: 0, z: 0 }, () => assert.fail("halfway")), /halfway/);
  assert.deepEqual(
    made.map(({ bodies }) => bodies),
    [undefined],
  );
});
