import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import arena, { Position } from "../../../arena/index.ts";
import { readScene } from "../../../shared/ecs/reflect/scene-format.ts";
import { browserForTests } from "../../browser.ts";
import { served } from "../../in-process.ts";
import { cleanUp, rollcast, until } from "../../running.ts";
import { Hat, skirmish } from "../../skirmish.ts";

describe("the inspector", function () {
  this.timeout(120_000);
  const browser = browserForTests();
  afterEach(cleanUp);

  it("edits a health that the game's page then shows, and pauses, steps and goes on with no desync", async () => {
    const { url, admin, match, join } = await served(arena, { admin: { port: 0 } });
    const name = "<b>Ada</b>";
    const game = await browser.open(`${url}/?name=${encodeURIComponent(name)}`);
    await game.page.getByText("500 / 500").waitFor();
    const walker = await join({ latency: 100 });
    const { page, errors } = await browser.open(admin, { viewport: { width: 1366, height: 768 } });
    await page.getByRole("treeitem").getByText(name).click();
    await page.getByLabel("Health.current").fill("123");
    await page.keyboard.press("Enter");
    await game.page.getByText("123 / 500").waitFor();

    walker.setInput({ x: 0, y: 0.2 });
    await page.getByRole("button", { name: "Pause" }).click();
    await game.page.getByText("Paused by the inspector").waitFor();
    const { tick } = match().world;
    await page.getByRole("button", { name: "Step system" }).click();
    await page.getByText("Next: update/walk").waitFor();
    await page.getByRole("button", { name: "Step system" }).click();
    await page.getByText("Next: update/flyProjectiles").waitFor();
    assert.ok(walker.confirmed.tick <= tick && walker.status === "paused");
    await page.getByRole("button", { name: "Continue" }).click();
    await until(() => walker.confirmed.tick === tick + 1);
    assert.deepEqual(walker.confirmed.get(walker.me, Position), match().world.get(walker.me, Position));
    await page.getByRole("button", { name: "Resume" }).click();
    const { checks } = walker.stats;
    await until(() => walker.stats.checks > checks + 1);
    assert.deepEqual([walker.stats.desyncs, walker.status], [0, "connected"]);

    await walker.cast("nothing");
    await walker.cast("ward");
    for (const [tab, text] of [
      ["Spells", "Shield"],
      ["Commands", "unknown_spell"],
      ["Clients", /^1\d\d ms$/],
      ["Bytes", "Position.y"],
    ] as const) {
      await page.getByRole("tab", { name: tab }).click();
      await page.locator(".table:visible").getByText(text).first().waitFor();
    }
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Save scene" }).click(),
    ]);
    assert.ok(readScene(readFileSync(await download.path(), "utf8")).entities.length >= 6);
    assert.deepEqual([...errors, ...game.errors], []);
  });

  it("draws only the rows in sight of 10,000 entities, and searches them all", async () => {
    const game = skirmish({
      hooks: { onStart: ({ world }) => void world.spawnBatch(Array(10_000).fill(Hat)) },
    });
    const { admin, join } = await served(game, { admin: { port: 0, token: "open-sesame" } });
    const { sessionId } = await join({ predict: false });
    const { page } = await browser.open(admin);
    await page.getByLabel("Admin token").fill("open-sesame");
    await page.keyboard.press("Enter");
    await page.getByText("10,002 in all").waitFor();
    await page.locator(".tree").evaluate((tree) => tree.scrollTo(0, 1e9));
    await page.getByText("#10001").waitFor();
    assert.ok((await page.getByRole("treeitem").count()) < 120);
    await page.getByLabel("Search entities").fill(sessionId);
    await page.getByText("1 of 10,002 match").waitFor();
  });

  it("plays, pauses and seeks in a recording, which it cannot edit", async () => {
    const formats = join(import.meta.dirname, "../../formats");
    const replay = rollcast([
      "replay",
      join(formats, "1/match.rollcast"),
      "--game",
      join(formats, "1/game.ts"),
    ]);
    await until(() => replay.output.stdout.includes("http") || replay.child.exitCode !== null);
    const { page, errors } = await browser.open(/http\S+/.exec(replay.output.stdout)![0]);
    await page.getByLabel("Seek").fill("700");
    await page.getByText("tick 700").waitFor();
    await page.getByRole("treeitem").getByText("Ada").click();
    assert.equal(await page.getByLabel("Health.current").isEditable(), false);
    await page.getByRole("button", { name: "−1" }).click();
    await page.getByText("tick 699").waitFor();
    await page.getByRole("button", { name: "Play" }).click();
    await page.getByText(/tick (7[1-9]|8\d)\d/).waitFor();
    assert.deepEqual(errors, []);
  });
});
