import assert from "node:assert/strict";
import arena, { Health, Player, Position } from "../../arena/index.ts";
import { spellCommands } from "../../shared/index.ts";
import { browserForTests } from "../browser.ts";
import { served } from "../in-process.ts";
import { cleanUp, until } from "../running.ts";

/** Notes what the last frame drew, and can hold back what the page sends. */
const SPY = `
  const pen = CanvasRenderingContext2D.prototype, { fill, fillText, resetTransform } = pen;
  let drawing = { fills: [], texts: {} };
  window.frame = drawing;
  window.everDrawn = new Set();
  pen.resetTransform = function () {
    window.frame = drawing;
    drawing = { fills: [], texts: {} };
    resetTransform.call(this);
  };
  pen.fill = function () {
    drawing.fills.push(this.fillStyle);
    everDrawn.add(this.fillStyle);
    fill.call(this);
  };
  pen.fillText = function (text, x, y) {
    drawing.texts[text] = { x: this.getTransform().e, y: this.getTransform().f };
    everDrawn.add(text);
    fillText.call(this, text, x, y);
  };
  const { send } = WebSocket.prototype;
  WebSocket.prototype.send = function (data) {
    if (window.held) held.push(() => send.call(this, data));
    else send.call(this, data);
  };
`;
/** Adds a policy to the page's own, before any of its scripts runs, and notes what that blocks. */
const NO_EVAL = `
  window.blocked = [];
  addEventListener("securitypolicyviolation", ({ blockedURI }) => blocked.push(blockedURI));
  new MutationObserver((_, observer) => {
    if (!document.head) return;
    observer.disconnect();
    const policy = { httpEquiv: "Content-Security-Policy", content: "script-src 'self'" };
    document.head.prepend(Object.assign(document.createElement("meta"), policy));
  }).observe(document, { childList: true, subtree: true });
`;
/** Only a projectile's core has this colour. */
const CORE = `"#fffbe8"`;

describe("the arena's page", function () {
  this.timeout(120_000);
  const browser = browserForTests();
  afterEach(cleanUp);

  async function enter(url: string, options = {}) {
    const tab = await browser.open(url, { script: SPY, ...options });
    await tab.page.getByText("500 / 500").waitFor();
    return { ...tab, me: (await tab.page.evaluate("client.me")) as number };
  }

  it("shows a fight to a spectator, who predicts nothing", async () => {
    const { url } = await served(arena);
    await enter(`${url}/?bots=4`);
    const { page, errors } = await browser.open(`${url}/?spectator&latency=200`, { script: SPY });
    await page.waitForFunction(`window.everDrawn?.has(${CORE})`);
    assert.deepEqual([await page.evaluate("client.world === client.confirmed"), errors], [true, []]);
  });

  it("shows a cast at 200 ms before the server has it, and shows the other player the move and the hit", async () => {
    const { url, match } = await served(arena);
    const ada = await enter(`${url}/?name=Ada&latency=200`);
    const bob = await enter(`${url}/?name=Bob`);
    const gap = `(frame.texts.Ada?.y - frame.texts.Bob?.y)`;
    await bob.page.waitForFunction(`Number.isFinite(${gap})`);
    const before = await bob.page.evaluate(gap);
    await ada.page.keyboard.down("KeyW");
    await bob.page.waitForFunction(`${gap} < ${before} - 30`);
    await ada.page.keyboard.up("KeyW");
    await until(() => match().world.get(ada.me, arena.input)!.y === 0);

    // Bob stands in the open, wherever Ada has stopped.
    const { world } = match();
    world.set(ada.me, Position, { x: 4, y: 0 });
    world.set(bob.me, Position, { x: -4, y: 0 });
    await ada.page.waitForFunction(`Math.abs(${gap}) < 1`);
    let last;
    await until(async () => {
      const [was, now] = [
        last,
        (last = await ada.page.evaluate("new Promise(requestAnimationFrame).then(() => frame.texts.Bob)")),
      ];
      return was && Math.hypot(was.x - now.x, was.y - now.y) < 0.5;
    });
    const settled: any[] = [];
    match().on("settled", (command) => settled.push(command));
    await ada.page.evaluate("window.held = []");
    await ada.page.mouse.click(last.x, last.y + 30);
    await ada.page.waitForFunction(`everDrawn.has(${CORE})`);
    assert.equal(settled.length, 0);
    await ada.page.evaluate("{ const sends = held; held = undefined; sends.forEach((send) => send()); }");

    await bob.page.waitForFunction(`everDrawn.has("50")`);
    await bob.page.locator("#health").getByText("438 / 500").waitFor();
    await ada.page.keyboard.press("KeyF");
    await ada.page.keyboard.press("KeyC");
    await ada.page.getByRole("alert").getByText("Renew is not ready.").waitFor();
    assert.deepEqual([...ada.errors, ...bob.errors], []);
    assert.deepEqual([...ada.hosts], [new URL(url).host]);
  });

  it("plays under a policy that forbids eval", async () => {
    const { url, match } = await served(arena);
    const { page, me, errors } = await enter(url, { script: SPY + NO_EVAL });
    await page.getByRole("button", { name: /Fight three bots/ }).click();
    const { y } = match().world.get(me, Position)!;
    await page.keyboard.down("KeyW");
    await until(() => match().world.get(me, Position)!.y < y - 1);
    await page.keyboard.up("KeyW");
    await page.mouse.click(300, 300);
    await until(() => page.evaluate(`everDrawn.has(${CORE})`));
    assert.ok(await page.evaluate(`blocked.includes("eval")`));
    assert.deepEqual(errors, []);
  });

  it("keeps names and a reloaded spell's text as text", async () => {
    const { url, match } = await served(arena);
    const markup = "<img src=x onerror=a()>";
    const { page, errors } = await enter(`${url}/?name=${encodeURIComponent(markup)}`);
    await match().issue(spellCommands.load, {
      spells: [{ id: "x", name: markup, description: markup, cost: 999, runes: [] }],
    });
    await page.getByRole("button", { name: markup }).waitFor();
    await page.keyboard.press("Digit7");
    await page.getByText(`${markup} needs 999 mana.`).waitFor();
    await page.getByRole("cell", { name: markup }).waitFor();
    assert.deepEqual([await page.locator("img").count(), errors], [0, []]);
  });

  it("brings bots when asked, and its panel slows the link, turns prediction off and shows ghosts", async () => {
    const { url, match } = await served(arena);
    const { page, errors } = await enter(url);
    await page.getByRole("button", { name: /Fight three bots/ }).click();
    await page.getByRole("cell", { name: "Bot 4" }).waitFor();
    assert.equal(match().world.query(Player).length, 4);
    await page.getByLabel(/Latency/).fill("300");
    await page.waitForFunction(`parseInt(document.querySelector(".graph output").value) >= 280`);
    await page.getByLabel("Prediction").uncheck();
    await page.getByLabel("Server ghosts").check();
    await page.waitForFunction(
      `client.view.predictedTick <= client.confirmed.tick && everDrawn.has(${CORE})`,
    );
    assert.deepEqual(errors, []);
  });

  it("says when it is reconnecting, why it was closed, and why it cannot join", async () => {
    const { url, match } = await served(arena);
    const { page } = await enter(url);
    await page.evaluate(`{
      const banner = document.getElementById("banner");
      new MutationObserver(() => everDrawn.add(banner.textContent)).observe(banner, { subtree: true, childList: true });
      client.network.latency = 400;
      client.room.connection.close(4010);
    }`);
    await page.waitForFunction(
      `everDrawn.has("Connection lost. Reconnecting…") && client.stats.reconnects === 1`,
    );
    match().end("time is up");
    await page.getByText("Disconnected: time is up").waitFor();
    await page.goto(`${url}/?room=none`);
    await page.getByText(/cannot join arena.*not found/).waitFor();
  });

  it("keeps its seat through a reload, plays on, and is told when another tab takes over", async () => {
    const { url, match, join } = await served(arena);
    const { page, me, errors } = await enter(`${url}/?latency=200`);
    const cast = () => page.evaluate(`client.cast("fireball", { aim: { x: 1, y: 0 } }).then(({ ok }) => ok)`);
    assert.equal(await cast(), true);
    match().world.set(me, Health, { current: 321 });
    await page.reload();
    await page.getByText("321 / 500").waitFor();
    assert.deepEqual([await page.evaluate("client.me"), match().players.length], [me, 1]);
    const { x } = match().world.get(me, Position)!;
    await page.keyboard.down(x > 0 ? "KeyA" : "KeyD");
    await until(() => match().world.get(me, Position)!.x !== x);
    await until(cast);
    await join({ seat: await page.evaluate("client.seat") });
    await page.getByText("another client has taken over the seat").waitFor();
    assert.deepEqual(errors, []);
  });

  it("joins anew when the seat that it stored is gone", async () => {
    const { url, match } = await served(arena);
    const { page } = await enter(url);
    const seat = await page.evaluate("client.seat");
    match().kick(match().players[0].sessionId);
    await page.reload();
    await page.getByText("500 / 500").waitFor();
    assert.notEqual(await page.evaluate("client.seat"), seat);
  });

  it("is played by touch on a phone", async () => {
    const { url, match, join } = await served(arena);
    const foe = await join();
    const { page, me, errors } = await enter(url, {
      viewport: { width: 390, height: 844 },
      hasTouch: true,
      isMobile: true,
    });
    await page.getByRole("button", { name: "Sunlance" }).tap();
    await until(() => match().world.get(foe.me, Health)!.current < 500);
    const { y } = match().world.get(me, Position)!;
    const screen = await page.context().newCDPSession(page);
    await screen.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x: 100, y: 400 }] });
    await screen.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: [{ x: 100, y: 460 }] });
    await until(() => match().world.get(me, Position)!.y > y + 1);
    assert.deepEqual(errors, []);
  });
});
