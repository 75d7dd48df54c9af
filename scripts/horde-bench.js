// Plays the horde in Chromium with a thousand monsters, and prints the bytes and the main thread's time in a frame.
//
//   node --import tsx --conditions=rollcast-source scripts/horde-bench.js [--seconds 10] [--slow 5] [--screenshots DIR]
//
// One player at 200 ms walks in a circle beside three bots. The figure is the main thread's CPU time: scripts, garbage collection,
// layout, and sending WebGL's commands. Without a GPU, Chromium cannot draw 60 frames a second. So WebGL is told to fill no pixels,
// the clocks of the page and the server run `--slow` times slower, and the page gets 60 frames in each of their seconds.

import { build } from "esbuild";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { serve } from "rollcast/server";
import { Health, Hero, Monster } from "../examples/horde/game/components.ts";
import horde from "../examples/horde/game/index.ts";
import { launch } from "../test/browser.ts";

const HORDE = join(import.meta.dirname, "../examples/horde");
const WARM_UP_SECONDS = 7;
const text = (value) => ({ type: "string", default: value });
const { values: flags } = parseArgs({
  options: {
    seconds: text("10"),
    slow: text("5"),
    screenshots: text(""),
    chromium: text("/usr/bin/chromium"),
  },
});
const [seconds, slow] = [Number(flags.seconds), Number(flags.slow)];
if (!(seconds > 0 && slow >= 1))
  throw new Error("--seconds is a number above 0, and --slow one of at least 1");

/** The same client and controls with no PixiJS and no React. It reads each entity that the real page draws. */
const UNDRAWN = `
  import { connect } from "rollcast/client";
  import { Hero, Loot, Monster, Position } from "../game/components.ts";
  import game from "../game/index.ts";
  import { control } from "./controls.ts";
  import { endpoint, joinOptions } from "./session.ts";
  const client = (window.client = await connect(endpoint, game, joinOptions()));
  control(document.body, client);
  for (const type of [Hero, Loot, Monster]) client.view.bind([Position, type], { create() {} });
  requestAnimationFrame(function frame() {
    requestAnimationFrame(frame);
    client.view.update();
  });`;

/** Runs here, and in the page. */
function slowClocks(slow) {
  const now = performance.now.bind(performance);
  const { setTimeout, requestAnimationFrame } = globalThis;
  performance.now = () => now() / slow;
  globalThis.setTimeout = (call, ms = 0, ...rest) => setTimeout(call, ms * slow, ...rest);
  if (!requestAnimationFrame) return;
  const waiting = new Map();
  let [id, due] = [0, 0];
  globalThis.framesDrawn = 0;
  globalThis.requestAnimationFrame = (call) => (waiting.set(++id, call), id);
  globalThis.cancelAnimationFrame = (request) => waiting.delete(request);
  requestAnimationFrame(function frame() {
    due = Math.max(due + 1000 / 60, performance.now() - 100);
    setTimeout(() => requestAnimationFrame(frame), (due - performance.now()) * slow);
    globalThis.framesDrawn++;
    for (const [request, call] of [...waiting]) if (waiting.delete(request)) call(performance.now());
  });
}

/** Runs in the page. */
function fillNoPixels() {
  const { prototype } = globalThis.WebGL2RenderingContext;
  const { drawElements } = prototype;
  prototype.drawElements = function (...given) {
    if (!globalThis.fillPixels) this.enable(this.RASTERIZER_DISCARD);
    drawElements.apply(this, given);
    this.disable(this.RASTERIZER_DISCARD);
  };
}

async function bundle(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: join(HORDE, "page") },
    conditions: ["rollcast-source"],
    format: "esm",
    bundle: true,
    minify: true,
    write: false,
  });
  return outputFiles[0].text;
}

async function measure(browser, port, drawn) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  page.setDefaultTimeout(300_000);
  page.on("pageerror", (error) => console.error(error));
  const body = await bundle(`
    import { begin, recruit } from "../game/night.ts";
    Object.assign(window, { begin, recruit });
    ${drawn ? 'import "./main.tsx";' : UNDRAWN}`);
  await page.route("**/main.tsx", (route) => route.fulfill({ body, contentType: "text/javascript" }));
  await page.addInitScript(
    `(${slowClocks})(${slow}); (${fillNoPixels})(); localStorage.setItem("horde name", "Ada")`,
  );
  await page.goto(`http://127.0.0.1:${port}/?latency=200`);
  if (drawn) await page.getByRole("button", { name: "Play" }).click();
  await page.waitForFunction(drawn ? "document.querySelector('canvas')" : "window.client");
  await page.evaluate(`(async () => {
    for (let i = 0; i < 3; i++) await client.send(recruit, {});
    await client.send(begin, { late: true });
    client.on("tick", (tick) => tick % 15 === 0 && client.setInput({ x: Math.cos(tick / 25), y: Math.sin(tick / 25) }));
  })()`);

  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Performance.enable");
  const read = async () => ({
    cpu: (await devtools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ThreadTime")
      .value,
    ...(await page.evaluate("({ ...client.stats, frames: framesDrawn, at: performance.now() / 1000 })")),
  });
  const wait = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  await wait(WARM_UP_SECONDS);
  const before = await read();
  counts.length = 0;
  await wait(seconds);
  const after = await read();
  const rate = (key) => (after[key] - before[key]) / (after.at - before.at);
  const figures = {
    Monsters: Math.round(counts.reduce((a, b) => a + b) / counts.length),
    "Round trip, ms": Math.round(after.roundTrip),
    "Frames a second": Math.round(rate("frames")),
    "Rollbacks a second": Math.round(rate("rollbacks")),
    "Bytes a second in": Math.round(rate("bytesIn")),
    "Bytes a second out": Math.round(rate("bytesOut")),
    "Main thread, ms a frame": Number(((1000 * rate("cpu")) / rate("frames")).toFixed(1)),
  };
  if (rate("frames") < 55) console.warn("The page fell short of 60 frames a second. Give a higher --slow.");
  for (let i = 0; drawn && flags.screenshots && i < 8; i++, await wait(0.5)) {
    await page.evaluate("fillPixels = true; new Promise(requestAnimationFrame)");
    await page.screenshot({ path: join(flags.screenshots, `horde-${i}.png`) });
    await page.evaluate("fillPixels = false");
  }
  await page.evaluate("client.leave()");
  await page.close();
  return figures;
}

/** The number of monsters at each tick. */
const counts = [];
const hooks = {
  afterTick({ world }) {
    counts.push(world.query(Monster).length);
    // Nobody falls, so that the night lasts.
    for (const hero of world.query(Hero))
      if (world.get(hero, Health).current < 30) world.set(hero, Health, { current: 90 });
  },
};

slowClocks(slow);
const server = await serve(horde, { port: 0, host: "127.0.0.1", hooks });
const browser = await launch(flags.chromium);
try {
  const [drawn, undrawn] = [
    await measure(browser, server.port, true),
    await measure(browser, server.port, false),
  ];
  const row = (key) => [key, { "With drawing": drawn[key], Without: undrawn[key] }];
  console.table(Object.fromEntries(Object.keys(drawn).map(row)));
} finally {
  await browser.close();
  await server.close();
}
