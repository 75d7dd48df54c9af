import assert from "node:assert/strict";
import { query, World, write } from "../../../shared/ecs/index.ts";
import { Health } from "./fixtures.ts";

function withHealth(...values: number[]) {
  const world = new World();
  const entities = values.map((current) => world.spawn(Health({ current })));
  return { world, entities, rows: world.query(query({ health: write(Health), copy: Health })) };
}

describe("a query's pairs", () => {
  it("are each two rows once, and see the writes to earlier pairs", () => {
    const { rows } = withHealth(1, 2, 3);
    const seen = [];
    for (const [a, b] of rows.pairs()) {
      seen.push([a.entity, b.entity, a.copy.current, b.copy.current]);
      b.health.current += a.health.current;
    }
    assert.deepEqual(seen, [
      [1, 2, 1, 2],
      [1, 3, 1, 3],
      [2, 3, 3, 4],
    ]);
    assert.deepEqual([...withHealth(1).rows.pairs()], []);
  });

  it("leave out an entity that is despawned on the way, and one that takes its slot", () => {
    const { world, rows } = withHealth(1, 2, 3, 4);
    const seen = [];
    for (const [a, b] of rows.pairs()) {
      seen.push([a.entity, b.entity]);
      if (a.entity === 1) world.despawnBatch([1, 3]);
      world.spawn(Health);
    }
    assert.deepEqual(seen, [
      [1, 2],
      [2, 4],
    ]);
  });
});

describe("a sorted query", () => {
  it("orders by a number or a string, with ties in the order of slots either way", () => {
    const { rows } = withHealth(10, 9, 10, 2);
    const ids = (sorted: { entity: number }[]) => sorted.map(({ entity }) => entity);
    assert.deepEqual(ids(rows.sorted(({ health }) => health.current)), [4, 2, 1, 3]);
    assert.deepEqual(ids(rows.sorted(({ health }) => health.current, "descending")), [1, 3, 2, 4]);
    assert.deepEqual(ids(rows.sorted(({ health }) => String(health.current))), [1, 3, 4, 2]);
  });

  it("refuses keys that have no order, and a comparator", () => {
    const { rows } = withHealth(1, 0);
    assert.throws(() => rows.sorted(({ copy }) => 0 / copy.current), /entity 2 gave NaN/);
    assert.throws(() => rows.sorted(({ copy }) => copy.current || "none"), /all numbers or all strings/);
    assert.throws(() => rows.sorted(((a: any, b: any) => a.entity - b.entity) as never), /not a comparator/);
    assert.throws(() => rows.sorted(() => 0, "down" as never), /"ascending" or "descending"/);
  });
});
