import assert from "node:assert/strict";
import { geometry3, vec3, type Shape3, type Vec3 } from "../../../shared/math/index.ts";
import { forAll, type Random } from "./samples.ts";

const { box, sphere } = geometry3;
const AXES = ["x", "y", "z"] as const;
const v = (x: number, y: number, z: number) => ({ x, y, z });
const O = v(0, 0, 0);
const between = (random: Random, min: number, max: number) =>
  v(random(min, max), random(min, max), random(min, max));
const along = (from: Vec3, step: Vec3, t: number) => vec3.add(from, vec3.scale(step, t));

function anyShape(random: Random, spread = 2): Shape3 {
  const center = between(random, -spread, spread);
  return random(0, 1) < 0.4 ? sphere(center, random(0.1, 2)) : box(center, between(random, 0.1, 4));
}

function inside(shape: Shape3, p: Vec3, margin = 0): boolean {
  return shape.kind === "sphere"
    ? vec3.distance(p, shape.center) <= shape.radius + margin
    : AXES.every((axis) => Math.abs(p[axis] - shape.center[axis]) <= shape.size[axis] / 2 + margin);
}

describe("geometry3", () => {
  it("agrees with sampled points on containment, bounds, closest point and overlap", () => {
    forAll(200, (random) => {
      const [a, b, point] = [anyShape(random), anyShape(random), between(random, -3, 3)];
      const closest = geometry3.closestPoint(a, point);
      const { min, max } = geometry3.bounds(a);
      assert.ok(inside(a, closest, 1e-12));
      for (let i = 0; i < 300; i++) {
        const p = vec3.add(a.center, between(random, -2, 2));
        assert.equal(geometry3.contains(a, p), inside(a, p));
        if (!inside(a, p)) continue;
        assert.ok(vec3.distance(p, point) >= vec3.distance(closest, point));
        assert.ok(inside(geometry3.boundingSphere(a), p));
        assert.ok(AXES.every((axis) => min[axis] <= p[axis] && p[axis] <= max[axis]));
        if (inside(b, p)) assert.ok(geometry3.overlaps(a, b));
      }
      // Going back and forth between two convex shapes ends at a shared point, if there is one.
      let shared = point;
      for (let i = 0; i < 300; i++) shared = geometry3.closestPoint(a, geometry3.closestPoint(b, shared));
      if (geometry3.overlaps(a, b)) assert.ok(inside(b, shared, 0.01));
    });
  });

  it("casts a shape to its first contact", () => {
    forAll(1000, (random) => {
      const [mover, target] = [anyShape(random, 6), anyShape(random)];
      const motion = vec3.sub(between(random, -2, 2), mover.center);
      const hit = geometry3.shapeCast(mover, motion, target);
      const at = (t: number) => geometry3.translate(mover, vec3.scale(motion, t));
      for (let t = (hit?.fraction ?? 1) - 1e-7; t > 0; t -= 0.02)
        assert.ok(!geometry3.overlaps(at(t), target));
      if (!hit) return;
      assert.ok(
        geometry3.overlaps(geometry3.translate(at(hit.fraction), along(O, hit.normal, -1e-7)), target),
      );
      assert.ok(inside(target, hit.point, 1e-9) && !inside(target, along(hit.point, hit.normal, 1e-7)));
      assert.ok(hit.fraction === 0 || inside(at(hit.fraction), hit.point, 1e-9));
    });
  });

  it("stops a ray at the face that it meets, however thin the box", () => {
    forAll(500, (random) => {
      const wall = box(v(random(1, 1e4), 0, 0), v(10 ** random(-14, 0), 1e5, 1e5));
      assert.deepEqual(geometry3.rayCast(wall, O, v(random(2e4, 1e9), 3, 4))?.normal, v(-1, 0, 0));
      assert.ok(
        !geometry3.lineOfSight([wall], O, v(2e4, 0, 0)) && geometry3.lineOfSight([wall], O, v(0, 9, 0)),
      );
    });
  });

  it("slides into the corner of three walls, and never into a wall", () => {
    const room = AXES.map((axis) => box({ ...O, [axis]: -1 }, { ...v(99, 99, 99), [axis]: 2 }));
    assert.ok(vec3.distance(geometry3.slide(room, v(1, 2, 3), v(-9, -9, -9), 0.5), v(0.5, 0.5, 0.5)) < 0.004);
    forAll(60, (random) => {
      const walls = Array.from({ length: 8 }, () => anyShape(random, 3));
      for (let tick = 0, at = v(7, 7, 7); tick < 60; tick++) {
        const to = geometry3.slide(walls, at, along(between(random, -0.3, 0.3), at, -0.2), 0.4);
        at = v(
          Math.round(to.x * 1024) / 1024,
          Math.round(to.y * 1024) / 1024,
          Math.round(to.z * 1024) / 1024,
        );
        assert.ok(!walls.some((wall) => geometry3.overlaps(sphere(at, 0.4), wall)));
      }
    });
  });

  it("frees a mover whose center is in the seam between two walls", () => {
    const tiles = [-1, 1].map((x) => box(v(x, 0, -1), v(2, 2, 2)));
    const { z } = geometry3.slide(tiles, v(0.01, 0, -0.05), O, 0.5);
    assert.ok(z > 0.5 && z < 0.7);
  });

  it("refuses bad shapes and motions", () => {
    assert.throws(() => sphere(v(0, 0, NaN), 1), /center must be a finite number/);
    assert.throws(() => box(O, v(1, 0, 1)), /size must be above 0/);
    assert.throws(() => geometry3.sweep([], O, v(0, 0, Infinity), 1), /finite/);
  });
});
