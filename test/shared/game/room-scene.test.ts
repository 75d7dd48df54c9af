import assert from "node:assert/strict";
import arena from "../../../arena/index.ts";
import { TestMatch } from "../../../loadtest/index.ts";
import { loadScene, saveScene, World } from "../../../shared/index.ts";
import { skirmish } from "../../skirmish.ts";

describe("a scene that a room saved", () => {
  for (const game of [arena, skirmish()]) {
    it(`loads whole into a plain world with the plugin of ${game.name}, which runs on`, () => {
      const match = new TestMatch(game as typeof arena, { seed: 3 });
      for (let i = 0; i < 4; i++) match.join({ bot: true });
      match.advance(4000);
      const scene = saveScene(match.world);
      const world = new World({ tick: scene.tick, tickRate: game.tickRate }).addPlugins(game.plugin);
      assert.deepEqual(loadScene(world, scene).warnings, []);
      const typesIn = ({ entities }) => entities.map(({ components }) => Object.keys(components));
      assert.deepEqual(typesIn(saveScene(world)), typesIn(scene));
      for (let i = 0; i < 60; i++) world.runTick();
    });
  }
});
