import assert from "node:assert/strict";
import { geometry, SpatialIndex, vec2 } from "../../../shared/math/index.ts";
import { forAll, model, pointIn, v, type Random } from "./samples.ts";

const O = v(0, 0);

/** On a coarse grid, so that ties are common. */
function crowd(random: Random) {
  return Array.from({ length: Math.floor(random(0, 20) ** 2) }, (_, id) => ({
    id,
    center: v(Math.floor(random(-9, 9)), Math.floor(random(-9, 9))),
    radius: random(0, 1) < 0.01 ? 8 : Math.floor(random(0, 3)) / 2,
  }));
}
type Body = ReturnType<typeof crowd>[number];

function ranked(bodies: Body[], rank: (body: Body) => number): number[] {
  const tie = (a: Body, b: Body) => a.center.x - b.center.x || a.center.y - b.center.y || a.radius - b.radius;
  return bodies.toSorted((a, b) => rank(a) - rank(b) || tie(a, b) || a.id - b.id).map(({ id }) => id);
}

describe("SpatialIndex", () => {
  it("gives what a scan gives, in one order, however it was filled", () => {
    const index = new SpatialIndex();
    forAll(150, (random) => {
      const bodies = crowd(random);
      const pool = [...bodies];
      index.clear();
      while (pool.length > 0) {
        const [{ id, center, radius }] = pool.splice(Math.floor(random(0, pool.length)), 1);
        index.insert(id, center, radius);
        if (random(0, 1) < 0.02) index.nearest(O);
      }

      const { shape } = model(random, 8);
      const touched = bodies.filter(({ center, radius }) =>
        geometry.overlaps(geometry.circle(center, radius), shape),
      );
      const middle = geometry.boundingCircle(shape).center;
      assert.deepEqual(
        index.overlapping(shape),
        ranked(touched, ({ center }) => vec2.distance(center, middle)),
      );

      const from = v(Math.floor(random(-12, 12)), Math.floor(random(-12, 12)));
      const [count, maxDistance, filter] = [
        Math.floor(random(0, 9)),
        random(0, 9),
        (id: number) => id % 3 > 0,
      ];
      const gap = ({ center, radius }: Body) => vec2.distance(center, from) - radius;
      const near = bodies.filter((body) => filter(body.id) && gap(body) <= maxDistance);
      assert.deepEqual(
        index.nearest(from, { count, maxDistance, filter }),
        ranked(near, gap).slice(0, count),
      );
      assert.deepEqual(index.nearest(from, { count: Infinity }), ranked(bodies, gap));

      const [motion, size] = [pointIn(random, 20), random(0, 1)];
      const when = ({ center, radius }: Body) =>
        geometry.sweep([geometry.circle(center, radius)], from, motion, size)?.fraction ?? 2;
      const hits = index.sweep(from, motion, size).map(({ id }) => id);
      assert.deepEqual(
        hits,
        ranked(
          bodies.filter((body) => when(body) <= 1),
          when,
        ),
      );
    });
  });

  it("answers huge and far-off queries, and looks at few of 10,000 entries for a near one", () => {
    const index = new SpatialIndex();
    for (let id = 0; id < 10_000; id++) index.insert(id, v(id % 100, Math.floor(id / 100)), 0.25);
    assert.equal(index.overlapping(geometry.circle(O, 1e300)).length, 10_000);
    assert.deepEqual(index.overlapping(geometry.circle(v(1e300, 0), 5)), []);
    assert.deepEqual(index.nearest(v(-1e6, -1e6)), [0]);
    assert.equal(index.sweep(v(-1e12, 0), v(2e12, 0), 0).length, 100);
    let asked = 0;
    assert.deepEqual(index.nearest(v(50, 50), { filter: () => ++asked > 0 }), [5050]);
    assert.ok(asked < 50);
  });

  it("holds any number of circles at one place", () => {
    const index = new SpatialIndex();
    for (let id = 5000; id > 0; id--) index.insert(id, v(1, 1), 1);
    assert.deepEqual(index.nearest(O, { count: 2 }), [1, 2]);
  });

  it("refuses bad entries and queries", () => {
    const index = new SpatialIndex();
    assert.throws(() => index.insert(1, v(NaN, 0), 1), /center must be a finite number/);
    assert.throws(() => index.insert(1, O, -1), /radius must be 0 or more/);
    assert.throws(() => index.nearest(O, { count: 1.5 }), /whole number/);
  });
});

describe("a spatial index that circles are removed from", () => {
  it("answers as one that is filled afresh", () => {
    forAll(20, (random) => {
      let bodies = crowd(random);
      const fill = (index: SpatialIndex) => (
        bodies.forEach((b) => index.insert(b.id, b.center, b.radius)),
        index
      );
      const mended = fill(new SpatialIndex());
      for (let i = 0; i < 150; i++) {
        const id = Math.floor(random(0, 60));
        if (i % 4 > 0) {
          mended.remove(id);
          bodies = bodies.filter((body) => body.id !== id);
        }
        if (i % 3 > 0) {
          bodies.push({ id, center: pointIn(random, 9), radius: 1 });
          mended.insert(id, bodies.at(-1)!.center, 1);
        }
        const area = geometry.circle(pointIn(random, 9), 6);
        assert.deepEqual(mended.overlapping(area), fill(new SpatialIndex()).overlapping(area));
      }
    });
  });
});
