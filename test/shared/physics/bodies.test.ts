import assert from "node:assert/strict";
import { Disabled, loadWorld, saveWorld, World } from "../../../shared/index.ts";
import { DIMENSIONS, near, spaceOf } from "./spaces.ts";

for (const dimensions of DIMENSIONS) {
  const flat = dimensions === 2;
  const slope = (x: number) => x * 0.2;
  const shapes = {
    hill: {
      shape: "heightField",
      heights: flat ? [-2, 0, 2] : [-2, 0, 2, -2, 0, 2],
      columns: 3,
      width: 20,
      depth: 20,
    },
    shelf: { shape: "mesh", points: flat ? [-5, 0, 5, 0] : [-5, 0, -5, 0, 0, 9, 5, 0, -5] },
    wedge: { shape: "hull", points: flat ? [-1, 0, 1, 0, 0, 1] : [-1, 0, -1, 1, 0, -1, 0, 0, 1, 0, 1, 0] },
    table: {
      shape: "compound",
      parts: [-1, 1].map((x) => ({ shape: "box", width: 0.5, height: 2, depth: 2, at: { x, y: 0, z: 0 } })),
    },
  };
  const p = await spaceOf(dimensions, { shapes });
  const rounded = await spaceOf(dimensions, { precision: 1 / 1024 });
  const { Body, Collider, Velocity, Spin, Position, Contacts, Asleep, at, box, ball, crate, v } = p;

  describe(`bodies in ${dimensions}D`, () => {
    it("slows a rounded body as it does one that is not rounded, and lets it sleep", () => {
      for (const damping of [0.2, 0.5, 3]) {
        const [exact, actual] = [p, rounded].map((space) => {
          const { world, run, place, sleeps } = space.open();
          const body = world.spawn(space.Body({ damping, spinDamping: damping, gravityScale: 0 }), [
            space.at(0, 9),
            space.Velocity({ x: -3 }),
            space.Spin(space.aboutZ(2)),
          ]);
          run(1200);
          assert.ok(sleeps(body), `it is awake at a damping of ${damping}`);
          return place(body).x;
        });
        near(actual, exact, -exact / 50);
      }
    });

    it("lets weak friction and a weak force act on a rounded body", () => {
      const { world, run, speed } = rounded.open();
      const puck = world.spawn(
        rounded.Body,
        rounded.box(1, 1, { friction: 0.01 }),
        rounded.at(0, 0.5),
        rounded.Velocity({ x: 1 }),
      );
      const barge = world.spawn(
        rounded.Body({ mass: 100, gravityScale: 0, canSleep: false }),
        rounded.at(0, 9),
      );
      run(300, () => rounded.applyForce(world, barge, v(5, 0)));
      near(speed(puck).x, 0.51, 0.03);
      near(speed(barge).x, 0.25, 0.01);
    });

    it("rests each shape on the floor at its own height, asleep", () => {
      const { world, run, place, sleeps } = p.open();
      const heights = { box: 1, ball: 0.5, cylinder: 1, capsule: 1, wedge: 0, table: 1 };
      const bodies = Object.keys(heights).map((shape, i) =>
        world.spawn(
          Body({ lockRotation: shape === "capsule" }),
          Collider({ shape, height: 2 }),
          at(i * 5, 2),
        ),
      );
      run(150);
      Object.entries(heights).forEach(([shape, y], i) => near(place(bodies[i]).y, y, 0.02, shape));
      assert.deepEqual(bodies.filter(sleeps), bodies);
    });

    it("stops a body on a mesh, and rolls a ball down a height field", () => {
      const { world, run, place } = p.open();
      world.spawn(Collider({ shape: "shelf" }), at(-20, 3));
      world.spawn(Collider({ shape: "hill" }), at(20, 3));
      const [shelved, rolling] = [world.spawn(crate(-20, 5)), world.spawn(Body, ball(0.5), at(25, 4.6))];
      run(120);
      near(place(shelved).y, 3.5, 0.02);
      assert.ok(place(rolling).x < 23, "it has not rolled");
      near(place(rolling).y, 3.51 + slope(place(rolling).x - 20), 0.05);
    });

    for (const [name, space] of Object.entries({ exact: p, rounded }))
      it(`keeps ten boxes stacked for a minute, with ${name} state`, () => {
        const { world, run, place, sleeps } = space.open();
        const stack = Array.from({ length: 10 }, (_, i) =>
          world.spawn(space.crate((i % 3) * 0.02, 0.5 + i * 1.01)),
        );
        run(3600);
        near(place(stack[9]).y, 9.5, 0.08);
        near(place(stack[9]).x, 0, 0.15);
        assert.deepEqual(stack.filter(sleeps), stack);
      });

    it("keeps ten boxes stacked for a minute, even if they never sleep", () => {
      const { world, run, place } = p.open();
      const stack = Array.from({ length: 10 }, (_, i) =>
        world.spawn(p.Body({ canSleep: false }), p.at((i % 3) * 0.02, 0.5 + i * 1.01, (i % 2) * 0.02)),
      );
      run(3600);
      near(place(stack[9]).y, 9.5, 0.08);
    });

    it("follows mass, friction, bounce and layers", () => {
      const { world, run, place, speed } = p.open();
      const [light, heavy] = [1, 4].map((mass) =>
        world.spawn(Body({ mass, gravityScale: 0 }), at(0, mass * 5)),
      );
      for (const each of [light, heavy]) p.applyImpulse(world, each, v(4, 0));
      assert.deepEqual([speed(light).x, speed(heavy).x], [4, 1]);
      const icy = world.spawn(Body, box(1, 1, { friction: 0 }), at(10, 0.5), Velocity({ x: 3 }));
      const rough = world.spawn(crate(-10, 0.5), Velocity({ x: 3 }));
      const bouncy = world.spawn(Body, ball(0.5, { bounce: 0.8 }), at(-20, 5.5));
      const ghost = world.spawn(Body, box(1, 1, { mask: 2 }), at(-30, 1));
      run(110);
      near(speed(icy).x, 3, 0.01);
      near(place(rough).x, -10 + 9 / 9.81, 0.1);
      near(place(bouncy).y, 0.5 + 5 * 0.64, 0.3);
      assert.ok(place(ghost).y < -5, "the floor has stopped it");
    });

    it("turns a body by an impulse off its center, and by a torque", () => {
      const { world, run, speed } = p.open();
      const [hit, turned, pushed] = [0, 5, 10].map((x) => world.spawn(Body({ gravityScale: 0 }), at(x, 5)));
      const spin = (entity: number) => Object.values(world.get(entity, Spin)!).at(-1)!;
      p.applyImpulse(world, hit, v(1, 0), v(0, 5.5));
      near(spin(hit), -3, 1e-4);
      near(speed(hit).x, 1, 1e-6);
      run(60, () => (p.applyTorque(world, turned, p.aboutZ(1)), p.applyForce(world, pushed, v(0, 2))));
      near(spin(turned), 6, 1e-3);
      near(speed(pushed).y, 2, 1e-4);
    });

    it("carries a crate on a kinematic platform, and stops a fast ball at a thin wall", () => {
      const { world, run, place } = p.open();
      const lift = world.spawn(Body({ kind: "kinematic" }), box(4, 0.5), at(0, 1));
      const rider = world.spawn(crate(0, 1.75));
      world.spawn(Collider({ width: 0.1, height: 10, depth: 10 }), at(30, 5));
      const bullet = world.spawn(Body({ ccd: true }), ball(0.1), at(10, 5), Velocity({ x: 200 }));
      run(90);
      assert.equal(world.has(rider, Asleep), true);
      world.set(lift, Velocity, { y: 1 });
      run(60);
      near(place(lift).y, 2, 1e-3);
      near(place(rider).y, 2.75, 0.03);
      assert.ok(place(bullet).x < 30, "it went through");
    });

    it("changes nothing while all sleep, and leaves asleep what a ball only passes", () => {
      const { world, run, sleeps, place } = p.open();
      const pile = [0, 1, 2].map((i) => world.spawn(crate(0, 0.5 + i)));
      const far = world.spawn(crate(20, 0.5));
      run(120);
      const before = pile.map(place);
      world.spawn(Body({ gravityScale: 0 }), ball(0.5), at(-3, 3.7), Velocity({ x: 6 }));
      run(60, () => assert.deepEqual(pile.filter(sleeps), pile));
      assert.deepEqual(pile.map(place), before);
      world.spawn(Body({ gravityScale: 0 }), ball(0.4), at(-2, 2.5), Velocity({ x: 6 }));
      run(15);
      assert.deepEqual([...pile, far].filter(sleeps), [far]);
    });

    const disturbances: Record<string, (world: World, lower: number, floor: number) => unknown> = {
      despawned: (world, lower) => world.despawn(lower),
      "moved away": (world, lower) => world.set(lower, Position, { x: 5 }),
      disabled: (world, lower) => world.insert(lower, Disabled),
      "made small": (world, lower) => world.set(lower, Collider, { height: 0.1 }),
      "given a speed": (world, lower) => world.set(lower, Velocity, { x: 20 }),
      "left without its floor": (world, _, floor) => world.set(floor, Position, { y: -3 }),
    };
    for (const [name, disturb] of Object.entries(disturbances))
      it(`wakes a sleeper when the body under it is ${name}`, () => {
        const { world, run, sleeps, place, floor } = p.open();
        const [lower, upper] = [0.5, 1.5].map((y) => world.spawn(crate(0, y), Asleep));
        run(3);
        assert.equal(sleeps(upper), true);
        disturb(world, lower, floor);
        run(60);
        assert.ok(place(upper).y < 0.8, `it is still at ${place(upper).y}`);
      });

    it("wakes all when gravity changes", () => {
      const { world, run, place } = p.open();
      const body = world.spawn(crate(0, 0.5));
      run(90);
      world.setResource(p.Gravity, { y: 5 });
      run(60);
      near(place(body).y, 3, 0.1);
    });

    it("tells of each contact once as it begins and once as it ends", () => {
      const { world, run, heard, floor, sleeps } = p.open();
      const gate = world.spawn(box(2, 1, { sensor: true }), at(0, 3), Contacts);
      const body = world.spawn(crate(0, 6), Contacts);
      run(180);
      assert.equal(sleeps(body), true);
      const told = [
        `${gate}+${body}`,
        `${body}+${gate}`,
        `${gate}-${body}`,
        `${body}-${gate}`,
        `${body}+${floor}`,
      ];
      assert.deepEqual(heard.splice(0), told);
      assert.deepEqual(world.get(body, Contacts)?.others, [floor]);
      world.despawn(floor);
      run(5);
      assert.deepEqual(heard, [`${body}-${floor}`]);
    });

    it("tells of every bounce, whatever the speed", () => {
      for (let speed = 1; speed < 80; speed *= 1.37) {
        const { world, run, heard, floor } = p.open();
        const body = world.spawn(
          Body({ gravityScale: 0 }),
          ball(0.2, { bounce: 1 }),
          at(0, 0.9),
          Contacts,
          Velocity({ y: -speed }),
        );
        run(70);
        assert.deepEqual(heard, [`${body}+${floor}`, `${body}-${floor}`], `at ${speed}`);
        near(world.get(body, Velocity)!.y, speed, speed * 0.1);
      }
    });

    it("swings a hinge within its limits, drives its motor, and holds a fixed joint", () => {
      const { world, run, place, angle } = p.open();
      const axis = { x: 0, y: 0, z: 1 };
      const doors = [0, 3].map((turned, i) => {
        const door = world.spawn(Body, box(2, 0.2), at(1 - 10 * i, 5), p.tilt(turned));
        world.spawn(p.joint(world, { a: door, at: v(-10 * i, 5), axis, limits: { min: -0.5, max: 0.5 } }));
        return door;
      });
      const wheel = world.spawn(Body, ball(1), at(10, 5));
      world.spawn(p.joint(world, { a: wheel, axis, motorSpeed: 0.5, motorTorque: 100 }));
      const post = world.spawn(Collider, at(20, 5));
      const arm = world.spawn(crate(21, 5), p.tilt(0.4));
      const weld = world.spawn(p.joint(world, { kind: "fixed", a: arm, b: post }));
      run(120);
      near(angle(doors[0]), -0.5, 0.03);
      for (const door of doors) near(place(door).y, 5 - Math.sin(0.5), 0.03);
      near(angle(wheel), 1, 0.05);
      near(place(arm).y, 5, 0.02);
      near(angle(arm), 0.4, 0.02);
      assert.equal(world.has(arm, Asleep), true);
      world.despawn(post);
      assert.equal(world.isAlive(weld), false);
      run(60);
      assert.ok(place(arm).y < 1.5, "it has not fallen");
    });

    it("revives a body whole in a rollback, and goes on alike from a snapshot or a save", () => {
      const { world, run, heard } = p.open();
      const [a, b] = [world.spawn(crate(0, 3), Contacts, Spin(p.aboutZ(2))), world.spawn(crate(1.2, 3))];
      world.spawn(p.joint(world, { a, b }));
      world.spawn(crate(0.4, 0.5), Asleep);
      run(10);
      const [snapshot, save] = [world.snapshot(), saveWorld(world)];
      run(200);
      const [sum, told] = [world.checksum(), heard.splice(0)];
      world.restore(snapshot);
      world.despawn(a);
      run(20);
      world.restore(snapshot);
      heard.length = 0;
      run(200);
      assert.equal(world.checksum(), sum);
      assert.deepEqual(heard, told);
      assert.notDeepEqual(told, []);
      const loaded = p.open();
      loadWorld(loaded.world, save);
      loaded.run(200);
      assert.equal(loaded.world.checksum(), sum);
    });
  });
}
