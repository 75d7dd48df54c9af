import assert from "node:assert/strict";
import type { Match } from "rollcast";
import { type RunningServer, serve } from "rollcast/server";
import { Hero, Night } from "../../examples/horde/game/components.ts";
import game from "../../examples/horde/game/index.ts";
import { experienceFor } from "../../examples/horde/game/levels.ts";
import { browserForTests } from "../browser.ts";

describe("the horde's page", function () {
  this.timeout(300_000);
  const browser = browserForTests();
  const matches: Match[] = [];
  let server: RunningServer;
  before(async () => {
    server = await serve(game, { port: 0, hooks: { onStart: (match) => void matches.push(match) } });
  });
  after(() => server.close());

  /** Frames are few, since Chromium draws without a GPU. */
  const FEW_FRAMES = `requestAnimationFrame = (call) => setTimeout(() => call(performance.now()), 200);
    cancelAnimationFrame = clearTimeout;`;
  const click = (page, name: string | RegExp) =>
    page.getByRole("button", { name }).first().dispatchEvent("click");
  async function play(url: string, name: string) {
    const tab = await browser.open(url, { script: FEW_FRAMES, viewport: { width: 480, height: 320 } });
    tab.page.setDefaultTimeout(90_000);
    await tab.page.getByLabel("Your name").fill(name);
    await click(tab.page, "Play");
    return tab;
  }

  it("brings a friend by its link, keeps a seat through a reload, and offers spells at a new level", async () => {
    const ada = await play(`http://127.0.0.1:${server.port}/`, "Ada");
    const friend = await play(await ada.page.getByLabel("Link to share").inputValue(), "<i>Bo</i>");
    await ada.page.getByText("<i>Bo</i>").waitFor();
    await friend.page.reload();
    await friend.page.getByText("Waiting for the leader").waitFor();
    const [{ world }, ...others] = matches;
    assert.deepEqual([others.length, world.query(Hero).length], [0, 2]);

    await click(ada.page, "Start at dusk");
    await friend.page.getByText("until dawn").waitFor();
    world.setResource(Night, { experience: experienceFor(1) });
    await friend.page.locator(".offers button").first().waitFor();
    await friend.page.keyboard.press("Digit2");
    await friend.page.locator(".offers button").first().waitFor({ state: "detached" });
    await friend.page.locator("canvas").waitFor();
    assert.deepEqual([...ada.errors, ...friend.errors], []);
  });

  it("says that a link leads nowhere, and then makes a new room", async () => {
    const { page } = await play(`http://127.0.0.1:${server.port}/?room=gone`, "Ada");
    await page.getByRole("status").getByText("gone").waitFor();
    await click(page, "Play");
    assert.doesNotMatch(await page.getByLabel("Link to share").inputValue(), /gone/);
  });
});
