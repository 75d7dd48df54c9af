import assert from "node:assert/strict";
import { starterCopy } from "./project.ts";

describe("a command that defaults to the arena, in a project's folder", function () {
  this.timeout(80_000);
  let project: ReturnType<typeof starterCopy>;
  before(() => void (project = starterCopy({ "odd/odd.spell": '(name: "Odd", runes: [(type: "odd")])' })));
  after(() => project.remove());

  it("says so, and names --game", async () => {
    const { code, output } = await project.rollcast("check", "odd");
    assert.equal(code, 1);
    assert.match(
      output,
      /1 error\nThe game was the built-in arena\. For your own, add --game game\/index\.ts\n$/,
    );
    const replay = await project.rollcast("replay", "missing.rec");
    assert.match(replay.output, /^Using the built-in arena, .* add --game game\/index\.ts\n/);
  });

  it("says nothing of the arena once it is given a game", async () => {
    const { code, output } = await project.rollcast("check", "--game", "game/index.ts", "odd");
    assert.equal(code, 1);
    assert.doesNotMatch(output, /arena/);
  });
});
