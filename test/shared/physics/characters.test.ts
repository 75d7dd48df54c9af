import assert from "node:assert/strict";
import { DIMENSIONS, near, spaceOf } from "./spaces.ts";

const STANDS = 0.91;

for (const dimensions of DIMENSIONS) {
  const waves = Array.from({ length: 41 }, (_, i) => 0.4 * Math.sin(i / 2));
  const heights = dimensions === 2 ? waves : [...waves, ...waves, ...waves];
  const shapes = { dunes: { shape: "heightField", heights, columns: 41, width: 40, depth: 4 } };
  for (const precision of [undefined, 1 / 1024]) {
    const p = await spaceOf(dimensions, { shapes, precision });
    const { Body, Character, Collider, Standing, Velocity, at, box } = p;

    function open(x = 0, y = STANDS) {
      const yard = p.open();
      const hero = yard.world.spawn(Character, at(x, y));
      return {
        ...yard,
        hero,
        on: () => yard.world.get(hero, Standing)!.on,
        walk: (speed: number, ticks: number, each?: () => void) => {
          yard.world.set(hero, Velocity, { x: speed });
          yard.run(ticks, each);
        },
      };
    }

    describe(`a character in ${dimensions}D${precision ? ", rounded" : ""}`, () => {
      it("lands, stands quite still, walks at its speed, and jumps", () => {
        const { world, hero, run, walk, place, on, floor } = open(0, 3);
        run(60);
        const rest = place(hero);
        near(rest.y, STANDS, 0.005);
        run(30, () => assert.deepEqual(place(hero), rest));
        walk(4, 300, () => (assert.equal(on(), floor), near(place(hero).y, STANDS, 0.006)));
        near(place(hero).x, 20, 0.1);
        world.set(hero, Velocity, { y: 5 });
        run(30);
        assert.equal(on(), 0);
        near(place(hero).y, STANDS + 1.23, 0.05);
        run(40);
        assert.equal(on(), floor);
      });

      for (const speed of [1, 5])
        it(`climbs stairs and comes down on its feet, but not a high step, at ${speed} m/s`, () => {
          const { world, hero, walk, place, on, run } = open();
          for (let i = 0; i < 4; i++) world.spawn(box(10, 0.25), at(7 + i * 0.5, 0.125 + i * 0.25));
          world.spawn(box(2, 0.45), at(7, 1.225));
          run(2);
          walk(speed, 540 / speed);
          near(place(hero).x, 5.6, 0.03);
          near(place(hero).y, STANDS + 1, 0.01);
          walk(-speed, 360 / speed, () => assert.notEqual(on(), 0));
          near(place(hero).y, STANDS, 0.01);
        });

      it("walks up a gentle slope and stays there, and slips off a steep one", () => {
        for (const [angle, climbs] of [
          [0.5, true],
          [1.1, false],
        ] as const) {
          const { world, hero, walk, place } = open();
          world.spawn(box(20, 0.2), at(2, -0.1), p.tilt(angle));
          walk(3, 120);
          const reached = place(hero);
          near(reached.x, climbs ? 6 : 1.65, 0.2);
          near(reached.y, climbs ? STANDS + 4 * Math.tan(angle) : STANDS, 0.2);
          walk(0, 30);
          near(place(hero).x, reached.x, 0.01);
        }
        const { world, hero, run, place } = open(4, 7);
        world.spawn(box(20, 0.2), at(2, -0.1), p.tilt(1.1));
        run(180);
        near(place(hero).y, STANDS, 0.02);
      });

      it("keeps its feet and its pace on a height field", () => {
        const { world, hero, walk, run, place, on } = open(-18, 4);
        const dunes = world.spawn(Collider({ shape: "dunes" }), at(0, 2));
        run(60);
        const { x } = place(hero);
        walk(6, 300, () => assert.equal(on(), dunes));
        near(place(hero).x, x + 30, 0.3);
      });

      it("rides a platform sideways, up and down", () => {
        const { world, hero, run, place, on } = open(0, 5.25 + STANDS);
        const platform = world.spawn(Body({ kind: "kinematic" }), box(3, 0.5), at(0, 5));
        run(5);
        for (const [x, y] of [
          [2, 0],
          [0, 3],
          [-1, -4],
        ]) {
          world.set(platform, Velocity, { x, y });
          run(60, () => assert.equal(on(), platform));
          near(place(hero).x, place(platform).x, 0.02);
          near(place(hero).y, place(platform).y + 0.25 + STANDS, 0.01);
        }
      });

      it("pushes a sleeping crate, is stopped by another character, and is pushed by a moving wall", () => {
        const { world, hero, walk, place, run } = open();
        const crate = world.spawn(p.crate(2, 0.5), p.Asleep);
        const other = world.spawn(Character, at(-3, STANDS));
        walk(2, 120);
        assert.ok(place(crate).x > 4.4, `the crate is at ${place(crate).x}`);
        walk(-4, 150);
        near(place(hero).x, place(other).x + 0.81, 0.02);
        world.despawn(other);
        walk(0, 1);
        const wall = world.spawn(Body({ kind: "kinematic" }), box(1, 4), at(0, 2), Velocity({ x: -3 }));
        run(90);
        near(place(hero).x, place(wall).x - 0.91, 0.02);
      });

      it("slides along a wall where there is no gravity, or on the ground in 3D", () => {
        const { world, hero, run, place } = open(0, p.flat ? 5 : STANDS);
        if (p.flat) world.setResource(p.Gravity, { y: 0 });
        world.spawn(Collider({ width: 1, height: 40, depth: 40 }), at(2, 0));
        world.set(hero, Velocity, p.flat ? { x: 3, y: 3 } : { x: 3, z: 3 });
        run(60);
        near(place(hero).x, 1.09, 0.01);
        near(p.flat ? place(hero).y - 5 : place(hero).z, 3, 0.03);
      });
    });
  }
}
