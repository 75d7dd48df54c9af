import assert from "node:assert/strict";
import { Roll } from "../../../shared/ecs/schedule/random.ts";
import { geometry, tiles, vec2 } from "../../../shared/index.ts";

function randomMap(seed) {
  const roll = new Roll(seed, ["map"]);
  const placement = { size: roll.pick([1, 0.5, 16]), origin: { x: roll.int(-9, 9), y: roll.int(-9, 9) } };
  const map = tiles.map(roll.int(3, 14), roll.int(3, 14), (c, r) => c + r > 0 && roll.chance(0.3), placement);
  const all = Array.from({ length: map.width * map.height }, (_, i) => [
    i % map.width,
    Math.floor(i / map.width),
  ]);
  const open = all.filter(([column, row]) => !map.isSolid(column, row));
  return { roll, map, all, open };
}

/** By relaxing every step until nothing changes. */
function shortest(map, open, goals) {
  const lengths = new Map<string, number>(goals.map((goal) => [String(goal), 0]));
  for (let changed = true; changed;) {
    changed = false;
    for (const [c, r] of open) {
      for (let i = 0; i < 9; i++) {
        const [x, y] = [(i % 3) - 1, Math.floor(i / 3) - 1];
        if (map.isSolid(c + x, r) || map.isSolid(c, r + y)) continue;
        const length = (lengths.get(String([c + x, r + y])) ?? Infinity) + (x && y ? 7 : 5);
        if (length >= (lengths.get(String([c, r])) ?? Infinity)) continue;
        lengths.set(String([c, r]), length);
        changed = true;
      }
    }
  }
  return (tile) => ((lengths.get(String(tile)) ?? Infinity) / 5) * map.size;
}

describe("a tile map", () => {
  it("has walls that cover each solid tile once, and no open one", () => {
    for (let seed = 0; seed < 40; seed++) {
      const { map, all } = randomMap(seed);
      for (const [column, row] of [...all, [-1, 0], [map.width, map.height]]) {
        const center = map.centerOf(column, row);
        const covering = map.walls.filter((wall) => geometry.contains(wall, center));
        assert.equal(covering.length, Number(map.isSolid(column, row)), `seed ${seed}`);
        assert.deepEqual(map.tileAt(center), { column, row });
      }
    }
  });

  it("lets a body slide over the seams of a wall at full speed", () => {
    const map = tiles.fromText(["#.#.#.#.#.", "##########", "..........", ".........."]);
    let at = { x: 0.5, y: 2.5 };
    for (let step = 0; step < 80; step++) at = geometry.slide(map.walls, at, { x: 0.1, y: -0.1 }, 0.4);
    assert.ok(Math.abs(at.x - 8.5) < 0.01 && Math.abs(at.y - 2.4) < 0.01, JSON.stringify(at));
  });

  it("blocks sight between two solid tiles that touch at a corner", () => {
    const map = tiles.fromText([".#", "#."]);
    assert.equal(geometry.lineOfSight(map.walls, map.centerOf(0, 0), map.centerOf(1, 1)), false);
  });

  it("names what is wrong with its size", () => {
    assert.throws(() => tiles.fromText(["..", "."]), /length of row 1 must be 2/);
    assert.throws(() => tiles.fromText([]), /width must be a whole number above 0/);
    assert.throws(() => tiles.map(1e5, 1e5, () => false), /number of tiles must be at most/);
    assert.throws(() => tiles.fromText(["."], { size: 0 }), /tile's size/);
  });
});

describe("a flow field", () => {
  it("gives the shortest distance, and leads a body from every tile that has a way to a goal", () => {
    for (let seed = 0; seed < 25; seed++) {
      const { roll, map, open } = randomMap(seed);
      const goals = [roll.pick(open), roll.pick(open)];
      const points = goals.map(([column, row]) => map.centerOf(column, row));
      const [flow, expected] = [map.flowTo(points), shortest(map, open, goals)];
      for (const tile of open) {
        const center = map.centerOf(tile[0], tile[1]);
        assert.equal(flow.distance(center), expected(tile), `seed ${seed}`);
        if (expected(tile) === Infinity) assert.deepEqual(flow.direction(center), { x: 0, y: 0 });
        if (expected(tile) === Infinity) continue;
        let at = vec2.add(
          center,
          vec2.scale({ x: roll.range(-0.49, 0.49), y: roll.range(-0.49, 0.49) }, map.size),
        );
        for (let step = 0; flow.distance(at) > 0.2 * map.size; step++) {
          assert.ok(
            step < 40 + (15 * expected(tile)) / map.size,
            `seed ${seed}: stuck at ${JSON.stringify(at)}`,
          );
          at = geometry.slide(
            map.walls,
            at,
            vec2.scale(flow.direction(at), 0.15 * map.size),
            0.45 * map.size,
          );
        }
      }
    }
  });

  it("does not depend on the goals' order, or on what was asked before", () => {
    const [used, fresh] = [0, 0].map(() => tiles.map(20, 20, () => false));
    const goals = [used.centerOf(2, 2), used.centerOf(8, 2), { x: 2.25, y: 2.5 }, { x: 2.75, y: 2.5 }];
    const points = Array.from({ length: 1600 }, (_, i) => ({ x: (i % 40) / 2, y: Math.floor(i / 40) / 2 }));
    used.flowTo([used.centerOf(8, 2), { x: 2.9, y: 2.9 }]);
    const ways = (flow) => points.map((point) => flow.direction(point));
    assert.deepEqual(ways(used.flowTo(goals)), ways(fresh.flowTo(goals.toReversed())));
  });

  it("ignores goals in walls and outside, and stands still with none", () => {
    const map = tiles.fromText(["..#"]);
    const flow = map.flowTo([map.centerOf(2, 0), { x: -5, y: 0 }, { x: NaN, y: 0 }]);
    assert.deepEqual(
      [flow.direction({ x: 0.5, y: 0.5 }), flow.distance({ x: 0.5, y: 0.5 })],
      [{ x: 0, y: 0 }, Infinity],
    );
  });
});
