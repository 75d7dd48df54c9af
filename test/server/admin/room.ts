import assert from "node:assert/strict";
import { event, field, observer } from "../../../shared/index.ts";
import { rpc, served } from "../../in-process.ts";
import { later } from "../../running.ts";
import { Health, heal, skirmish } from "../../skirmish.ts";

const Bless = event("Bless", { by: field.i32 });
const bless = observer("bless", Bless, ({ entity, data }, world) => {
  world.set(entity, Health, { current: world.get(entity, Health)!.current + data.by });
});

const methods = {
  "game.heal": (match, { target }) => match.issue(heal, { target, to: 1 }),
  "game.fail": () => assert.fail("on purpose"),
};

/** A live room with one client, and its remote protocol over real HTTP. */
export async function liveRoom(admin = {}) {
  const game = skirmish({ plugins: [{ name: "bless", build: (world) => world.addObservers(bless) }] });
  const server = await served(game, { admin: { port: 0, methods, ...admin } });
  const client = await server.join();
  const url = `${server.admin}/rooms/${client.roomId}`;
  return {
    ...server,
    url,
    client,
    me: client.me,
    world: server.match().world,
    async call(method: string, params?: unknown) {
      const { result, error } = await rpc(url, method, params);
      assert.equal(error, undefined);
      return result;
    },
    code: async (method: string, params?: unknown) => (await rpc(url, method, params)).error?.code,
    /** Gives the list that the watch's events are added to. */
    async watch(method: string, params: unknown) {
      const stop = new AbortController();
      later(() => stop.abort());
      const body = JSON.stringify({ jsonrpc: "2.0", id: 7, method, params });
      const response = await fetch(url, { method: "POST", body, signal: stop.signal });
      if (response.headers.get("content-type") !== "text/event-stream") return [await response.json()];
      const events: any[] = [];
      let text = "";
      const write = (chunk: string) => {
        const parts = (text + chunk).split("\n\n");
        text = parts.pop()!;
        for (const part of parts) events.push(JSON.parse(part.replace(/^data: /, "")));
      };
      response
        .body!.pipeThrough(new TextDecoderStream())
        .pipeTo(new WritableStream({ write }))
        .catch(() => {});
      return events;
    },
  };
}
