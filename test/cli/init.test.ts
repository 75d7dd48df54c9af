import assert from "node:assert/strict";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { scaffold } from "../../cli/scaffold.ts";
import { outside, put } from "../package/outside.ts";

describe("rollcast init", () => {
  const folder = outside();

  it("writes the game beside what is there, with its own copy of Rollcast", () => {
    const game = join(folder, "Mön Jeu!");
    put(game, { "notes.txt": "mine" });
    scaffold(game);
    const { name, dependencies } = JSON.parse(readFileSync(join(game, "package.json"), "utf8"));
    assert.equal(name, "m-n-jeu");
    assert.ok(readFileSync(join(game, dependencies.rollcast.replace("file:", ""))).length > 50_000);
    assert.equal(readFileSync(join(game, "notes.txt"), "utf8"), "mine");
  });

  it("gives a template its own packages, and keeps what it saves out of Git", () => {
    const game = join(folder, "horde");
    scaffold(game, "horde");
    const { dependencies } = JSON.parse(readFileSync(join(game, "package.json"), "utf8"));
    assert.match(dependencies["pixi.js"], /^\^8/);
    assert.equal(readFileSync(join(game, ".gitignore"), "utf8"), "node_modules/\ndist/\nsaves/\n");
    assert.throws(() => scaffold(game, "hoard"), /there is no "hoard"; choose .*horde/);
  });

  it("writes nothing if a file, or a link, is in the way", () => {
    const game = join(folder, "taken");
    put(game, { "game/index.ts": "mine", spells: "a file" });
    symlinkSync(join(folder, "nowhere"), join(game, "README.md"));
    assert.throws(
      () => scaffold(game),
      /already has README\.md, game\/index\.ts, spells\. Nothing was written/,
    );
    assert.deepEqual(readdirSync(game, { recursive: true }).sort(), [
      "README.md",
      "game",
      "game/index.ts",
      "spells",
    ]);
    assert.throws(() => scaffold(join(game, "spells")), /is a file, not a folder/);
  });
}).timeout(120_000);
