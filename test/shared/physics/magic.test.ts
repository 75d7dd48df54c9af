import assert from "node:assert/strict";
import {
  component,
  Enchantable,
  field,
  geometry,
  magic,
  spells,
  standardRunes,
} from "../../../shared/index.ts";
import { DIMENSIONS, near, spaceOf } from "./spaces.ts";

const Health = component("Health", { current: field.f32.default(100), max: field.f32.default(100) });
const hurt = { type: "damage", amount: 10 };
const RUNES = {
  bolt: { type: "projectile", speed: 30, radius: 0.1, runes: [hurt] },
  blast: { type: "area", radius: 3, affects: "all", runes: [{ type: "push", distance: 2 }] },
  blink: { type: "teleport", distance: 10 },
};

for (const dimensions of DIMENSIONS) {
  const flat = dimensions === 2;
  const fence = { shape: "mesh", points: flat ? [-2, 0, 2, 0] : [-4, -1, 0, 4, -1, 0, 0, 1, 0] };
  const pair = {
    shape: "compound",
    parts: [-2, 2].map((x) => ({ shape: "ball", radius: 0.5, at: { x, y: 0, z: 0 } })),
  };
  const p = await spaceOf(dimensions, { shapes: { fence, pair }, ...(flat && { gravity: { x: 0, y: 0 } }) });
  const { Body, Collider, Position, Velocity } = p;
  /** A place on the ground, 20 from the origin, so that the floor of a 2D world is out of the way. */
  const on = (x: number, y: number, height = 1) => (flat ? p.at(x, 20 + y) : p.at(x, height, 20 + y));
  const depth = (value: any) => (flat ? value.y : value.z);

  function open() {
    const yard = p.open();
    const { world } = yard;
    const list = Object.entries(RUNES).map(([id, rune]) => ({
      id,
      name: id,
      target: "point",
      runes: [rune],
    }));
    world.addPlugins(
      magic({ space: p.space(), plugins: [standardRunes({ health: Health })], spells: list as any }),
    );
    const me = world.spawn(p.Character, Health, Enchantable, on(0, 0, 0.91));
    const cast = (id: string, x: number, y: number) =>
      assert.equal(spells.cast(world, me, id, { aim: { x, y: 20 + y } }), undefined);
    return { ...yard, me, cast };
  }

  describe(`magic with physics in ${dimensions}D`, () => {
    it("hits a body by its size, unless a fixed collider is in the way", () => {
      const { world, run, cast } = open();
      const foe = world.spawn(Body, Health, p.ball(1), on(0.9, 8));
      const shoot = () => (cast("bolt", 0, 9), run(30), world.get(foe, Health)!.current);
      assert.equal(shoot(), 90);
      const wall = world.spawn(Collider, on(0, 4));
      assert.equal(shoot(), 90);
      world.set(wall, Collider, { sensor: true });
      assert.equal(shoot(), 80);
      world.set(foe, Collider, { radius: 0.5 });
      assert.equal(shoot(), 80);
    });

    it("pushes with an impulse, so a heavy sleeper wakes and moves less", () => {
      const { world, run, cast, speed } = open();
      const [light, heavy] = [1, 3].map((mass, i) =>
        world.spawn(Body({ mass }), Health, on(0, 8 + 4 * i, 0.5), p.Asleep),
      );
      run(1);
      cast("blast", 0, 10);
      assert.deepEqual(
        [light, heavy].map((each) => depth(speed(each))),
        [-6, 2],
      );
      run(10);
      assert.ok(depth(world.get(heavy, Position)) > 32.1, "it has not moved");
      assert.equal(world.get(light, Velocity)!.x < 0.01, true);
    });

    it("teleports along the ground, up to a mesh", () => {
      const { world, me, cast, run, place } = open();
      world.spawn(Collider({ shape: "fence" }), on(0, 5));
      cast("blink", 0, 9);
      run(5);
      near(depth(place(me)), flat ? 24.09 : 24.59, 0.02);
      if (!flat) near(place(me).y, 0.91, 0.01);
    });

    it("makes walls of every shape, and in 3D only of what crosses the spells' height", () => {
      const { world } = open();
      const space = p.space();
      const before = space.walls(world).length;
      const shapes = ["ball", "box", "capsule", "cylinder", "fence", "pair"];
      shapes.forEach((shape, i) => world.spawn(Collider({ shape, height: 2 }), on(10 * i, 5)));
      const blocked = (x: number) => !geometry.lineOfSight(space.walls(world), { x, y: 22 }, { x, y: 28 });
      const widths = [0.5, 0.5, 0.5, 0.5, 2, 2.5];
      widths.forEach((half, i) =>
        assert.deepEqual(
          [-0.05, 0.05].map((d) => blocked(10 * i + half + d)),
          [true, false],
          shapes[i],
        ),
      );
      if (!flat) assert.equal(before, 0);
    });
  });
}
