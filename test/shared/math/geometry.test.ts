import assert from "node:assert/strict";
import { geometry, vec2, type Vec2 } from "../../../shared/math/index.ts";
import { along, apart, forAll, gapTo, model, pointIn, SPACING, toRim, v, type Model } from "./samples.ts";

const { capsule, circle, polygon, rectangle, sector } = geometry;
const O = v(0, 0);

const intrudes = (a: Model, offset: Vec2, b: Model) =>
  a.rim.some((p) => b.inside(along(p, offset, 1))) || b.rim.some((p) => a.inside(along(p, offset, -1)));

describe("geometry", () => {
  it("agrees with brute force on containment and the closest point", () => {
    forAll(2000, (random) => {
      const [target, point] = [model(random, 1), pointIn(random, 2)];
      const closest = geometry.closestPoint(target.shape, point);
      assert.equal(geometry.contains(target.shape, point), target.inside(point));
      assert.ok(gapTo(target, closest) <= SPACING);
      const excess = gapTo(target, point) - apart(point, closest);
      assert.ok(excess > -1e-9 && excess <= SPACING);
    });
  });

  it("gives tight bounds, and a circle around the shape", () => {
    forAll(300, (random) => {
      const { shape, rim } = model(random);
      const [xs, ys] = [rim.map((p) => p.x), rim.map((p) => p.y)];
      const { min, max } = geometry.bounds(shape);
      assert.ok(apart(min, v(Math.min(...xs), Math.min(...ys))) < 0.002);
      assert.ok(apart(max, v(Math.max(...xs), Math.max(...ys))) < 0.002);
      const { center, radius } = geometry.boundingCircle(shape);
      assert.ok(Math.abs(Math.max(...rim.map((p) => apart(p, center))) - radius) < 0.002);
    });
  });

  it("agrees with brute force on overlap, for every pair of kinds", () => {
    forAll(2000, (random) => {
      const [a, b] = [model(random, 1.5), model(random, 1.5)];
      const overlap = geometry.overlaps(a.shape, b.shape);
      assert.equal(geometry.overlaps(b.shape, a.shape), overlap);
      if (intrudes(a, O, b)) assert.ok(overlap);
      else if (overlap) assert.ok(a.rim.some((p) => toRim(b, p) <= SPACING));
    });
  });

  it("casts a ray to the first point of the shape on it", () => {
    forAll(1000, (random) => {
      const [target, from, motion] = [model(random, 1), pointIn(random, 3), pointIn(random, 6)];
      const hit = geometry.rayCast(target.shape, from, motion);
      for (let t = 0; t < (hit?.fraction ?? 1); t += 0.005) assert.ok(!target.inside(along(from, motion, t)));
      if (target.inside(from)) assert.equal(hit?.fraction, 0);
      else if (hit) {
        assert.ok(apart(hit.point, along(from, motion, hit.fraction)) < 1e-9);
        assert.ok(target.inside(along(hit.point, hit.normal, -1e-9)));
        assert.ok(!target.inside(along(hit.point, hit.normal, 1e-9)));
      }
    });
  });

  it("casts a shape to its first contact, for every pair of kinds", () => {
    forAll(800, (random) => {
      const [mover, target] = [model(random, 4), model(random, 1)];
      const motion = along(pointIn(random, 2), mover.rim[0], -1);
      const hit = geometry.shapeCast(mover.shape, motion, target.shape);
      const overlapsAt = (offset: Vec2) =>
        geometry.overlaps(geometry.translate(mover.shape, offset), target.shape);
      if (hit?.fraction === 0) return assert.ok(overlapsAt(O));
      const free = (hit?.fraction ?? 1) - 1e-7;
      for (let i = 0; i <= 20; i++) assert.ok(!overlapsAt(along(O, motion, (free * i) / 20)));
      assert.ok(!intrudes(mover, along(O, motion, free), target));
      if (!hit) return;
      assert.ok(toRim(target, hit.point) <= SPACING);
      assert.ok(toRim(mover, along(hit.point, motion, -hit.fraction)) <= SPACING);
      assert.ok(Math.abs(vec2.length(hit.normal) - 1) < 1e-12);
      assert.ok(overlapsAt(along(along(O, motion, hit.fraction), hit.normal, -1e-7)));
      assert.ok(!overlapsAt(along(along(O, motion, hit.fraction), hit.normal, 1e-7)));
    });
  });

  it("counts touching, and takes points and segments as shapes", () => {
    assert.ok(geometry.overlaps(rectangle(O, 2, 2), rectangle(v(2, 0), 2, 2)));
    assert.ok(geometry.overlaps(circle(O, 1), circle(v(3, 4), 4)));
    assert.ok(geometry.overlaps(capsule(v(-1, 0), v(1, 0), 0), capsule(v(0, -1), v(0, 1), 0)));
    assert.ok(geometry.contains(capsule(O, O, 0), O));
    assert.ok(geometry.contains(sector(O, 2, v(1, 0), 2 * Math.PI), v(-1, 0)));
    assert.ok(!geometry.contains(sector(O, 2, v(1, 0), 1e-20), v(-1, 0)));
    assert.equal(geometry.rayCast(capsule(v(2, 0), v(3, 0), 0), O, v(4, 0))?.fraction, 0.5);
    assert.equal(geometry.rayCast(circle(v(2, 0), 1), O, O), undefined);
  });

  it("keeps apart shapes whose edges lie on one slanted line", () => {
    forAll(1000, (random) => {
      const [from, step] = [pointIn(random, 9), pointIn(random, 9)];
      const piece = (t: number) => capsule(along(from, step, t), along(from, step, t + 1), 0);
      assert.ok(!geometry.overlaps(piece(0), piece(1.5)));
    });
  });

  it("refuses bad shapes and motions with the cause", () => {
    const star = [0, 2, 4, 1, 3].map((i) => vec2.fromAngle((i * 2 * Math.PI) / 5));
    assert.throws(() => circle(O, -1), /radius must be 0 or more, not -1/);
    assert.throws(() => circle(v(NaN, 0), 1), /center must be a finite number, not NaN/);
    assert.throws(() => rectangle(O, 0, 1), /width must be above 0/);
    assert.throws(() => capsule(O, v(0, Infinity), 1), /finite/);
    assert.throws(() => sector(O, 1, O, 1), /no direction/);
    assert.throws(() => sector(O, 1, v(1, 0), 90), /radians, not 90/);
    assert.throws(() => polygon([O, v(1, 0)]), /3 or more/);
    assert.throws(() => geometry.sweep([], O, v(NaN, 0), 1), /motion must be a finite/);
    const dented = [O, v(4, 0), v(1, 1), v(0, 4)];
    for (const corners of [star, dented, [O, v(1, 1), v(2, 2)], [O, O, v(1, 0), v(0, 1)]]) {
      assert.throws(() => polygon(corners), /must be convex/);
    }
  });
});
