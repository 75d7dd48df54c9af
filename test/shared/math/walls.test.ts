import assert from "node:assert/strict";
import { geometry, vec2, type Shape, type Vec2 } from "../../../shared/math/index.ts";
import { along, apart, forAll, model, pointIn, polar, v } from "./samples.ts";

const { capsule, circle, lineOfSight, overlaps, rectangle, sector, slide, sweep } = geometry;
const O = v(0, 0);

const ROUNDINGS = [(x: number) => x, (x: number) => Math.round(x * 1024) / 1024, Math.fround];
const touches = (walls: Shape[], at: Vec2, radius: number) =>
  walls.some((wall) => overlaps(circle(at, radius), wall));

function step(walls: Shape[], from: Vec2, motion: Vec2, radius: number, round: (x: number) => number): Vec2 {
  const { x, y } = slide(walls, from, motion, radius);
  const to = v(round(x), round(y));
  assert.ok(!touches(walls, to, radius), `entered a wall at ${to.x}, ${to.y}`);
  return to;
}

describe("walls", () => {
  it("finds among many walls what casting at each one finds, also after the list changes", () => {
    forAll(20, (random) => {
      const wall = () => rectangle(pointIn(random, 30), random(0.1, 20), 1, random(0, 3));
      const walls: Shape[] = Array.from({ length: Math.floor(random(1, 100)) }, wall);
      for (let i = 0; i < 90; i++) {
        if (i === 30) walls[0] = circle(O, 10);
        if (i === 60) Object.freeze(Object.assign(walls, [circle(v(9, 9), 10)]));
        const [from, motion] = [pointIn(random, 40), pointIn(random, i % 2 ? 1 : 30)];
        const each = walls.map((one) => geometry.shapeCast(circle(from, 0.5), motion, one)?.fraction ?? 2);
        assert.equal(sweep(walls, from, motion, 0.5)?.fraction ?? 2, Math.min(...each));
      }
    });
  });

  it("sweeps to the earliest hit on any wall", () => {
    forAll(300, (random) => {
      const walls = Array.from({ length: 5 }, () => model(random, 6).shape);
      const [from, motion, radius] = [pointIn(random, 6), pointIn(random, 6), random(0, 1)];
      const each = walls.map((wall) => geometry.shapeCast(circle(from, radius), motion, wall)?.fraction ?? 2);
      assert.equal(sweep(walls, from, motion, radius)?.fraction ?? 2, Math.min(...each));
      const to = vec2.add(from, motion);
      assert.equal(lineOfSight(walls, from, to), !walls.some((wall) => overlaps(capsule(from, to, 0), wall)));
    });
  });

  it("stops a projectile of any speed at a wall of no thickness", () => {
    for (const speed of [10, 1e6, 1e15]) {
      assert.deepEqual(sweep([capsule(v(5, -1), v(5, 1), 0)], O, v(speed, 0), 0)?.normal, v(-1, 0));
    }
  });

  it("lets no ray in through the exact corner of a wall", () => {
    forAll(2000, (random) => {
      const [corner, turn] = [pointIn(random, 50), random(0, 7)];
      const wall = geometry.polygon([corner, polar(corner, turn - 0.7, 3), polar(corner, turn + 0.7, 3)]);
      const from = polar(corner, turn + random(-0.5, 0.5), -1);
      assert.ok(sweep([wall], from, along(O, vec2.sub(corner, from), 2), 0));
    });
  });

  it("never lets a mover enter a wall or gain speed, however its position is rounded", () => {
    forAll(60, (random) => {
      const origin = pointIn(random, random(0, 1) < 0.3 ? 1e5 : 9);
      const walls = Array.from({ length: 9 }, () => geometry.translate(model(random, 4).shape, origin));
      const radius = random(0, 1) < 0.2 ? 0 : random(0, 0.6);
      for (const round of ROUNDINGS) {
        let at = vec2.add(origin, pointIn(random, 4));
        let motion = O;
        if (touches(walls, at, radius + 0.05)) continue;
        for (let tick = 0; tick < 150; tick++) {
          if (tick % 25 === 0)
            motion = along(pointIn(random, 0.15), vec2.sub(origin, at), random(0, 0.3) ** 2);
          const to = step(walls, at, motion, radius, round);
          assert.ok(apart(at, to) <= vec2.length(motion) + 0.05);
          at = to;
        }
      }
    });
  });

  it("keeps a fast mover inside a room with thin walls", () => {
    forAll(100, (random) => {
      const corners = [0, 2.1, 4.2].map((angle) => polar(O, angle + random(-0.4, 0.4), 9));
      const walls = corners.map((corner, i) => capsule(corner, corners[(i + 1) % 3], 0));
      for (let tick = 0, at = O; tick < 20; tick++) {
        at = step(walls, at, pointIn(random, 10 ** random(0, 4)), 0.1, ROUNDINGS[1]);
        assert.ok(geometry.contains(geometry.polygon(corners), at));
      }
    });
  });

  it("slides along a row of tiles at any angle without catching, and leaves it freely", () => {
    forAll(30, (random) => {
      const turn = random(0, 7);
      const local = (x: number, y: number) => vec2.rotate(v(x, y), turn);
      const walls = Array.from({ length: 14 }, (_, i) => rectangle(local(i - 1, -0.5), 1, 1, turn));
      for (const round of ROUNDINGS) {
        let at = local(0, 0.51);
        for (let tick = 0; tick < 100; tick++) {
          const to = step(walls, at, local(0.1, -0.07), 0.5, round);
          assert.ok(Math.abs(vec2.dot(vec2.sub(to, at), local(1, 0)) - 0.1) < 0.001);
          at = to;
        }
        assert.deepEqual(slide(walls, at, local(0, 0.1), 0.5), vec2.add(at, local(0, 0.1)));
      }
    });
  });

  it("holds a mover in a wedge of any sharpness, and lets it back out", () => {
    forAll(40, (random) => {
      const [turn, half] = [random(0, 7), 10 ** random(-2.3, 0.15)];
      const walls = [-half, half].map((side) => capsule(O, polar(O, turn + side, 200), 0));
      for (const round of ROUNDINGS) {
        let at = polar(O, turn, 0.52 / Math.sin(half));
        for (let tick = 0; tick < 100; tick++) {
          at = step(walls, at, polar(O, turn + random(-0.6, 0.6) * (Math.PI / 2 - half), -0.2), 0.5, round);
        }
        assert.ok(vec2.length(at) < 0.504 / Math.sin(half));
        assert.ok(vec2.length(step(walls, at, polar(O, turn, 1), 0.5, round)) > vec2.length(at) + 0.9);
      }
    });
  });

  it("pushes out a mover that starts slightly inside, even at rest", () => {
    forAll(500, (random) => {
      const { shape } = model(random);
      const hit = sweep([shape], O, pointIn(random, 5), 0.3);
      if (!hit || hit.fraction === 0) return;
      const from = along(hit.point, hit.normal, 0.3 - random(0, 0.02));
      assert.ok(apart(step([shape], from, O, 0.3, Math.fround), from) < 0.3);
    });
    const corner = [rectangle(v(0, -1), 9, 2), rectangle(v(-1, 0), 2, 9)];
    assert.ok(apart(step(corner, v(0.4, -0.1), O, 0.5, Math.fround), v(0.5, 0.5)) < 0.003);
    step([sector(O, 2, v(1, 0), 5)], v(1.95, 0.01), O, 0.5, Math.fround);
  });

  it("frees a mover whose center is in the seam between two walls", () => {
    const tiles = [rectangle(v(-1, -1), 2, 2), rectangle(v(1, -1), 2, 2)];
    for (const radius of [0, 0.5]) {
      assert.ok(apart(step(tiles, v(0.01, -0.05), O, radius, Math.fround), O) < radius + 0.2);
    }
  });

  it("lets a mover walk out of a gap that is too narrow for it", () => {
    const walls = [rectangle(v(0, 1), 9, 1), rectangle(v(0, -1), 9, 1)];
    assert.deepEqual(slide(walls, O, v(1, 0.5), 0.6), v(1, 0));
  });
});
