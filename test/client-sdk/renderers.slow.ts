import assert from "node:assert/strict";
import { build } from "esbuild";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildPage } from "../../cli/build/page.ts";
import { connect } from "../../client-sdk/index.ts";
import game from "../../examples/renderers/game.ts";
import { serve } from "../../server/index.ts";
import { createLog } from "../../server/log.ts";
import { builtPage } from "../../server/page/built-page.ts";
import { browserForTests } from "../browser.ts";
import { CHECKOUT, outside } from "../package/outside.ts";

/** Runs in the page. For each player's colour: how many pixels of a screenshot have it, and their mean x. */
const DISCS = `async (png) => {
  const image = await createImageBitmap(new Blob([new Uint8Array(png)]));
  const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
  context.drawImage(image, 0, 0);
  const { data, width } = context.getImageData(0, 0, image.width, image.height);
  return [[0x5f, 0xd3, 0x9a], [0xe9, 0x87, 0x6b]].map((colour) => {
    let [count, sum] = [0, 0];
    for (let i = 0; i < data.length; i += 4)
      if (colour.every((part, k) => Math.abs(data[i + k] - part) < 4)) [count, sum] = [count + 1, sum + ((i / 4) % width)];
    return { shown: count > 50, x: sum / count };
  });
}`;

/** Counts the renders of one component for each hook. */
const HOOKS = `
import { StrictMode, createElement as h } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import * as hooks from "rollcast/react";
import game, { Position, Purse } from "./examples/renderers/game.ts";

const resource = game.synced.find(({ type }) => type.kind === "resource").type;
const reads = {
  status: () => hooks.useStatus(),
  purse: () => hooks.useComponent(hooks.useClient().me, Purse)?.coins,
  place: () => hooks.useComponent(hooks.useClient().me, Position)?.x,
  query: () => hooks.useQuery(Purse).length,
  resource: () => hooks.useResource(resource) !== undefined,
  view: () => hooks.useView((view) => ({ far: view.me?.get(Position).x > 5 })).far,
};
window.seen = {};
const probes = Object.entries(reads).map(([name, read]) => h(() => void (seen[name] ??= []).push(read()), { key: name }));
function App({ endpoint }) {
  window.connection = hooks.useConnection(endpoint, game);
  return connection.client && h(hooks.ClientProvider, { client: connection.client }, probes);
}
const root = createRoot(document.body.appendChild(document.createElement("main")));
window.show = (endpoint) => flushSync(() => root.render(endpoint && h(StrictMode, {}, h(App, { endpoint }))));
`;

describe("the renderers' example", function () {
  this.timeout(400_000);
  const folder = outside();
  const browser = browserForTests();
  let server;
  const open = async (path: string) => {
    const tab = await browser.open(`http://127.0.0.1:${server.port}/${path}`);
    tab.page.setDefaultTimeout(90_000);
    return tab;
  };

  before(() => buildPage(join(CHECKOUT, "examples/renderers/page"), folder, undefined));
  beforeEach(async () => {
    server = await serve(game, { port: 0, page: builtPage(folder), log: createLog({ level: "silent" }) });
  });
  afterEach(() => server.close());

  it("is what the manual shows", () => {
    const manual = readFileSync(join(CHECKOUT, "docs/renderers.md"), "utf8");
    const blocks = [...manual.matchAll(/^```tsx? from=(\S+)\n([^]*?)^```$/gm)];
    assert.equal(blocks.length, 4);
    for (const [, file, code] of blocks)
      assert.ok(readFileSync(join(CHECKOUT, file), "utf8").includes(code), `${file} lacks:\n${code}`);
  });

  for (const name of ["pixi", "phaser", "three"]) {
    it(`makes, moves and destroys the objects of ${name}`, async () => {
      const { page, errors } = await open(`${name}.html`);
      const until = async (what: string, holds) => {
        for (const end = Date.now() + 90_000; Date.now() < end;) {
          const png = [...(await page.locator("canvas").screenshot())];
          const [own, other] = await page.evaluate<any>(`(${DISCS})(${JSON.stringify(png)})`);
          if (holds(own, other)) return;
        }
        assert.fail(`never drawn: ${what}\n${errors.join("\n")}`);
      };
      await until("the player alone", (own, other) => own.shown && !other.shown);
      await page.keyboard.down("KeyD");
      await until("the player on the right", (own) => own.x > 330);
      const other = await connect(server.endpoint, game);
      await until("another player", (_, other) => other.shown && other.x < 300);
      await other.leave();
      await until("the other has left", (own, other) => own.shown && !other.shown);
      assert.deepEqual(errors, []);
    });
  }

  it("shows purses, a theft and the end of the match in React", async () => {
    const { page, errors } = await open("react.html");
    await page.getByText("10 coins (you)").waitFor();
    await connect(server.endpoint, game);
    await page.getByRole("button", { name: "Rob" }).click();
    for (const text of ["12 coins (you)", "8 coins", "2 coins were stolen."])
      await page.getByText(text).waitFor();
    await server.close();
    await page.getByText("closed").waitFor();
    assert.deepEqual(errors, []);
  });

  it("joins once in React's strict mode, renders a component only when its value changes, and leaves", async () => {
    const { outputFiles } = await build({
      stdin: { contents: HOOKS, resolveDir: CHECKOUT },
      ...{ bundle: true, write: false, format: "esm", conditions: ["rollcast-source"] },
    } as const);
    const { page, errors } = await open("");
    await page.addScriptTag({ content: outputFiles![0].text, type: "module" });
    await page.waitForFunction("window.show");
    await page.evaluate(`show(${JSON.stringify(server.endpoint)})`);
    await page.waitForFunction("seen.purse?.at(-1) === 10 && seen.resource.at(-1)");
    assert.equal(server.matches.clients, 1);

    await page.evaluate("seen = {}; connection.client.setInput({ x: 1 })");
    await page.waitForFunction("seen.place?.at(-1) === 10");
    const other = await connect(server.endpoint, game);
    await page.waitForFunction("seen.query");
    const { place, ...rest } = await page.evaluate<any>("seen");
    // Strict mode calls a component twice for each render.
    assert.deepEqual(rest, { view: [true, true], query: [2, 2] });
    assert.ok(place.length > 2, "the position was rendered as it changed");

    await page.evaluate("window.client = connection.client; show()");
    await page.waitForFunction(`client.closed?.reason === "left the room"`);
    await other.leave();
    assert.deepEqual(errors, []);

    await server.close();
    await page.evaluate(`show(${JSON.stringify(server.endpoint)})`);
    await page.waitForFunction(
      `connection.status === "closed" && /cannot join/.test(connection.error.message)`,
    );
  });
});
