import assert from "node:assert/strict";
import { Grid } from "../../../server/replication/grid.ts";
import { SlotSet } from "../../../server/replication/holding.ts";
import { Roll } from "../../../shared/ecs/schedule/random.ts";

const members = (set) => [...set.slots.subarray(0, set.count)].sort((a, b) => a - b);

describe("the grid of interest", () => {
  it("finds what a walk over every point finds, while the points drift between two builds", () => {
    let followed = 0;
    for (let seed = 0; seed < 60; seed++) {
      const roll = new Roll(seed, ["grid"]);
      const [count, dimensions] = [roll.pick([1, 3, 40, 300]), roll.pick([2, 3])];
      const [origin, spread] = [roll.pick([0, -1e6, 1e13]), roll.pick([5, 30, 200])];
      const slots = Int32Array.from({ length: count }, (_, slot) => slot);
      const axes = Array.from({ length: dimensions }, () =>
        Float64Array.from(slots, () => origin + roll.range(-spread, spread)),
      );
      const speeds = axes.map((axis) => axis.map(() => roll.range(-0.2, 0.2)));
      const grid = new Grid(12, dimensions);
      grid.build(slots, count, axes);
      for (let step = 0; step < 40; step++) {
        axes.forEach((axis, k) => axis.forEach((value, slot) => (axis[slot] = value + speeds[k][slot])));
        if (grid.follow(axes)) followed++;
        else grid.build(slots, count, axes);
        const from = axes.map((axis) => axis[step % count]);
        const squared = (slot) => axes.reduce((sum, axis, k) => sum + (axis[slot] - from[k]) ** 2, 0);
        const [inside, beyond] = [new SlotSet().clear(count), new SlotSet().clear(count)];
        grid.near(from[0], from[1], from[2] ?? 0, 10, inside, beyond);
        const between = (low, high) =>
          [...slots].filter((slot) => squared(slot) > low && squared(slot) <= high);
        assert.deepEqual(
          [members(inside), members(beyond)],
          [between(-1, 100), between(100, 144)],
          `seed ${seed}`,
        );
      }
    }
    assert.ok(followed > 1000, `only ${followed} steps went without a build`);
  });
});
