import assert from "node:assert/strict";
import { math, vec2, vec3 } from "../../../shared/math/index.ts";
import { errorOf, worstError, type Name } from "./accuracy.ts";
import { apart, forAll, pointIn, v } from "./samples.ts";

const LIMITS: Record<Name, number> = { sin: 1, cos: 1, atan2: 1, exp: 1, log: 1, pow: 1, hypot: 2 };
const SPECIAL = [0, 5e-324, 0.5, 1, 2, 3, 2.5, 710, 746, 2 ** 53, Number.MAX_VALUE, Infinity, NaN].flatMap(
  (x) => [x, -x],
);

describe("math", () => {
  for (const [name, limit] of Object.entries(LIMITS) as [Name, number][]) {
    it(`${name} is within ${limit} ulp of the BigInt reference`, () => {
      assert.ok(worstError(name, 1000) < limit);
    });

    it(`${name} treats zeros, infinities, NaN and extremes as Math.${name} does`, () => {
      const ours: (a: number, b: number) => number = math[name];
      const builtIn: typeof ours = Math[name];
      for (const a of SPECIAL) {
        for (const b of SPECIAL) {
          const [actual, expected] = [ours(a, b), builtIn(a, b)];
          const close = expected !== 0 && Math.abs(actual / expected - 1) < 1e-15;
          assert.ok(
            close || Object.is(actual, expected),
            `${name}(${a}, ${b}) is ${actual}, not ${expected}`,
          );
        }
      }
    });
  }

  it("keeps its accuracy at the doubles nearest to a multiple of π/2", () => {
    for (const x of [45.553093477052, 321307.9594422229, 6381956970095103 * 2 ** 797]) {
      assert.ok(Math.abs(math.cos(x)) < 1e-15);
      assert.ok(errorOf("cos", [x]) < 1);
    }
  });

  it("gives whole powers exactly", () => {
    for (let base = -40n; base <= 40n; base++) {
      for (let n = 0n; n < 60n && (base ** n) ** 2n < 2n ** 106n; n++) {
        assert.equal(math.pow(Number(base), Number(n)), Number(base ** n));
      }
    }
  });

  it("clamps, and interpolates to both ends exactly", () => {
    assert.deepEqual(
      [-1, 0.5, 2, NaN].map((x) => math.clamp(x, 0, 1)),
      [0, 0.5, 1, NaN],
    );
    assert.deepEqual(
      [0, 1].map((t) => math.lerp(1e9, 0.1, t)),
      [1e9, 0.1],
    );
    assert.equal(math.lerp(2, 4, 1.5), 5);
  });
});

describe("vectors", () => {
  it("reads (10, 0) as +x with length 10", () => {
    assert.deepEqual(vec2.direction(v(10, 0)), { direction: v(1, 0), length: 10 });
    assert.deepEqual(vec3.direction({ x: 10, y: 0, z: 0 }), { direction: { x: 1, y: 0, z: 0 }, length: 10 });
  });

  it("refuses the direction of a zero, infinite or NaN vector", () => {
    for (const bad of [0, Infinity, -Infinity, NaN]) {
      assert.throws(() => vec2.direction(v(bad, 0)), /has no direction/);
      assert.throws(() => vec3.direction({ x: 0, y: 0, z: bad }), /has no direction/);
      assert.equal(vec2.tryDirection(v(0, bad)), undefined);
      assert.deepEqual(vec2.normalizeOrZero(v(bad, 0)), v(0, 0));
      assert.deepEqual(vec2.clampLength(v(bad, 0), 1), v(0, 0));
    }
  });

  it("finds a unit direction for the tiniest and for huge vectors", () => {
    for (const size of [5e-324, 1e-200, 1e308]) {
      assert.ok(apart(vec2.direction(v(size, size)).direction, v(Math.SQRT1_2, Math.SQRT1_2)) < 1e-15);
    }
  });

  it("does arithmetic on every axis", () => {
    const [a, b] = [
      { x: 2, y: 3, z: 6 },
      { x: 4, y: -1, z: 2 },
    ];
    assert.deepEqual(vec3.add(a, vec3.scale(b, 2)), { x: 10, y: 1, z: 10 });
    assert.deepEqual(vec3.cross(a, b), { x: 12, y: 20, z: -14 });
    assert.deepEqual(vec3.lerp(a, b, 0.5), { x: 3, y: 1, z: 4 });
    assert.deepEqual(
      [vec3.dot(a, b), vec3.length(a), vec3.lengthSquared(a), vec3.distance(a, b)],
      [17, 7, 49, 6],
    );
    assert.deepEqual([vec2.dot(a, b), vec2.cross(a, b), vec2.perp(a)], [5, -14, v(-3, 2)]);
    assert.deepEqual([vec2.clampLength(v(0, 8), 2), vec2.clampLength(v(0, 1), 2)], [v(0, 2), v(0, 1)]);
  });

  it("rotates by the angle that it is given", () => {
    forAll(100, (random) => {
      const [a, turn] = [pointIn(random, 9), random(-9, 9)];
      const expected = vec2.scale(vec2.fromAngle(vec2.angle(a) + turn), vec2.length(a));
      assert.ok(apart(vec2.rotate(a, turn), expected) < 1e-13);
    });
  });
});
