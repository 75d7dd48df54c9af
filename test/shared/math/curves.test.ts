import assert from "node:assert/strict";
import { curves, ease, vec2 } from "../../../shared/math/index.ts";
import { forAll, pointIn, v } from "./samples.ts";

const near = (found: number, wanted: number, within = 1e-9) =>
  assert.ok(Math.abs(found - wanted) <= within, `${found} is not ${wanted}`);
const { steps, cubicBezier, ...named } = ease;

describe("easing", () => {
  it("starts at 0 and ends at 1, exactly, and has no jump on the way", () => {
    for (const [name, each] of Object.entries({ ...named, css: cubicBezier(0.25, 0.1, 0.25, 1) })) {
      assert.deepEqual([-1, 0, 1, 2].map(each), [0, 0, 1, 1], name);
      for (let i = 0; name !== "hold" && i < 2000; i++) near(each((i + 1) / 2000), each(i / 2000), 0.04);
    }
  });

  it("has the usual values", () => {
    assert.deepEqual(
      [ease.quadraticIn(0.5), ease.cubicOut(0.5), ease.quarticInOut(0.25)],
      [0.25, 0.875, 0.03125],
    );
    assert.deepEqual([ease.quinticIn(0.5), ease.smoothStep(0.25), steps(4)(0.6)], [0.03125, 0.15625, 0.5]);
    near(ease.sineOut(1 / 3), 0.5);
    near(ease.circularIn(0.6), 0.2);
    near(ease.exponentialIn(0.5), 31 / 1023);
    near(ease.backIn(0.5), -0.0876975);
    near(ease.elasticOut(0.5), 1.015625);
    near(ease.bounceOut(0.5), 0.765625);
    near(cubicBezier(0.25, 0.1, 0.25, 1)(0.5), 0.8024, 1e-4);
    near(cubicBezier(1 / 3, 0, 2 / 3, 1)(0.3), ease.smoothStep(0.3));
  });
});

describe("curves", () => {
  it("go through keyframes with each one's easing, jump at a repeated time, and stop at the ends", () => {
    const curve = curves.keyframes([
      { time: 1, value: 0, ease: "quadraticIn" },
      { time: 3, value: 8 },
      { time: 3, value: 20, ease: "hold" },
      { time: 4, value: 30 },
      { time: 6, value: 0 },
    ]);
    for (const each of [curve, JSON.parse(JSON.stringify(curve))])
      assert.deepEqual(
        [0, 2, 3, 3.9, 5, 9].map((time) => curves.sample(each, time)),
        [0, 2, 20, 20, 15, 0],
      );
  });

  it("follow Bézier's and Hermite's formulas, in one to three dimensions", () => {
    near(curves.sample(curves.bezier([0, 4, 0]), 0.5), 2);
    assert.deepEqual(curves.sample(curves.bezier([v(0, 0), v(0, 8), v(8, 8), v(8, 0)]), 0.25), v(1.25, 4.5));
    const up = (z: number) => ({ x: 0, y: 0, z });
    const arc = curves.hermite([up(0), up(0)], [up(12), up(-12)]);
    assert.deepEqual([curves.sample(arc, 0.5), curves.velocity(arc, 0)], [up(3), up(12)]);
    near(curves.sample(curves.catmullRom([0, 1, 4, 9]), 0.5), 2.25);
    near(curves.sample(curves.bSpline([0, 1, 4, 9]), 0.5), (0 + 23 * 1 + 23 * 4 + 9) / 48);
  });

  it("pass through their points with no kink, and close", () => {
    forAll(20, (random) => {
      const points = Array.from({ length: 4 }, () => pointIn(random, 10));
      const [through, by] = [curves.catmullRom, curves.bSpline].map((make) => make(points, { closed: true }));
      for (let i = 0; i <= 4; i++) assert.deepEqual(curves.sample(through, i / 4), points[i % 4]);
      for (const spline of [through, by])
        for (const t of [0, 0.25, 0.5]) {
          const [before, after] = [curves.repeat(t - 1e-9), t + 1e-9];
          near(vec2.distance(curves.sample(spline, before), curves.sample(spline, after)), 0, 1e-5);
          near(vec2.distance(curves.velocity(spline, before), curves.velocity(spline, after)), 0, 1e-4);
        }
    });
  });

  it("are walked at a steady speed by distance, even from a standstill", () => {
    const line = curves.bezier([0, 0, 10, 10]);
    for (const distance of [0, 0.001, 0.3, 5, 9.99, 10])
      near(curves.sample(line, curves.timeAt(line, distance)), distance, 1e-4);
    assert.equal(curves.timeAt(curves.bezier([1, 1, 1]), 1), 1);
    forAll(10, (random) => {
      const spline = curves.catmullRom(Array.from({ length: 5 }, () => pointIn(random, 10)));
      let walked = 0;
      for (let i = 1; i <= 4000; i++) {
        walked += vec2.distance(curves.sample(spline, i / 4000), curves.sample(spline, (i - 1) / 4000));
        const [found, wanted] = [curves.timeAt(spline, walked), i / 4000].map((t) =>
          curves.sample(spline, t),
        );
        near(vec2.distance(found, wanted), 0, 0.005);
      }
      near(curves.length(spline), walked, 1e-4 * walked);
    });
  });

  it("repeat and turn back in time", () => {
    assert.deepEqual(
      [-0.5, 0, 2.5].map((time) => curves.repeat(time, 2)),
      [1.5, 0, 0.5],
    );
    assert.deepEqual(
      [-0.5, 2, 2.5, 4].map((time) => curves.pingPong(time, 2)),
      [0.5, 2, 1.5, 0],
    );
  });

  it("say what is wrong with their input", () => {
    const key = (time: number, more = {}) => ({ time, value: 1, ...more });
    for (const [make, message] of [
      [() => curves.keyframes([]), /number of keyframes/],
      [() => curves.keyframes([key(2), key(1)]), /time of keyframe 1 must be no earlier/],
      [() => curves.keyframes([key(0, { ease: "toString" })]), /ease of keyframe 0/],
      [() => curves.bezier([1, 2, 3, 4, 5]), /number of points/],
      [() => curves.catmullRom([v(0, 0), v(NaN, 0)]), /Value 1 of a curve must be a finite/],
      [() => curves.catmullRom([v(0, 0), 1]), /Value 1 of a curve must be an { x, y }/],
      [() => curves.hermite([0, 1], [0]), /number of tangents/],
      [() => curves.sample(curves.bezier([0, 1, 2]), NaN), /time must be a finite/],
      [() => curves.length(curves.keyframes([key(0)]) as any), /must be a spline/],
      [() => cubicBezier(2, 0, 0, 1), /from 0 to 1/],
      [() => steps(0), /number of steps/],
    ] as const)
      assert.throws(make, { name: "RangeError", message });
  });
});
