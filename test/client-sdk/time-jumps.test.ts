import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import { command, component, defineGame, field, query, sync, system, write } from "../../shared/index.ts";
import { TICK } from "./watching.ts";

const Position = component("Position", { x: field.f32 });
const STEP = 1 / 8;
const walk = system("walk", { rows: query({ at: write(Position) }) }, ({ rows }) => {
  for (const { at } of rows) at.x += STEP;
});
const toggle = command(
  "toggle",
  {},
  ({ world }) => void (world.time.virtual.paused = !world.time.virtual.paused),
);
const game = defineGame({
  name: "walk",
  sync: [sync(Position, { interpolate: true, teleport: 1 })],
  commands: [toggle],
  build: (world) => world.addSystems("update", walk),
  onJoin: (world, { entity }) => world.insert(entity, Position),
});

describe("a predicted player at 200 ms", () => {
  it("glides to its place when the match pauses, and again when it goes on", () => {
    const match = new TestMatch(game, { latency: 200 });
    const [{ view }, other] = [match.join(), match.join()];
    const longestStep = () => {
      let longest = 0;
      for (let frame = 0; frame < 90; frame++) {
        const before = view.me?.get(Position)?.x;
        match.advance(TICK);
        view.update();
        if (before !== undefined) longest = Math.max(longest, Math.abs(view.me!.get(Position)!.x - before));
      }
      return longest;
    };
    longestStep();
    void other.send(toggle, {});
    assert.ok(longestStep() < 5 * STEP);
    assert.ok(Math.abs(view.me!.get(Position)!.x - match.world.get(view.me!.id, Position)!.x) < 0.001);
    void other.send(toggle, {});
    assert.ok(longestStep() < 5 * STEP);
    assert.equal(match.world.time.virtual.paused, false);
  });
});
