import assert from "node:assert/strict";
import { request } from "node:http";
import { Access } from "../../../server/admin/access.ts";
import { served } from "../../in-process.ts";
import { cleanUp } from "../../running.ts";
import { skirmish } from "../../skirmish.ts";
import { liveRoom } from "./room.ts";

/** Not `fetch`, which would not let these headers be set. */
const statusOf = (url: string, headers = {}, body?: object) =>
  new Promise((resolve, reject) =>
    request(url, { method: body ? "POST" : "GET", headers, agent: false }, (response) =>
      resolve(response.resume().statusCode),
    )
      .on("error", reject)
      .end(body && JSON.stringify(body)),
  );

describe("the admin port", () => {
  afterEach(cleanUp);

  it("is off unless it is asked for, and the game's port has none of it", async () => {
    const { server, url } = await served(skirmish());
    assert.deepEqual(
      [server.adminPort, await statusOf(`${url}/rooms`), await statusOf(`${url}/metrics`)],
      [undefined, 404, 404],
    );
  });

  it("needs a token for any address but loopback", () => {
    for (const host of ["0.0.0.0", "::", "192.0.2.1", "example.com", ""])
      assert.throws(() => new Access(host, undefined), /needs a token/);
    assert.throws(() => new Access("0.0.0.0", ""), /printable/);
  });

  it("cannot be used by a page from another origin, or under another host name", async () => {
    const { url, admin, world, me } = await liveRoom();
    const despawn = { jsonrpc: "2.0", id: 1, method: "world.despawn_entity", params: { entity: me } };
    const strangers = [
      { origin: "http://example.com" },
      { origin: "null" },
      { origin: "http://127.0.0.1:1" },
      { "sec-fetch-site": "cross-site" },
      { host: "example.com" },
      { host: "127.0.0.1.example.com", origin: "http://127.0.0.1.example.com" },
    ];
    for (const headers of strangers)
      assert.deepEqual(
        [await statusOf(url, headers, despawn), await statusOf(`${admin}/rooms`, headers)],
        [403, 403],
      );
    assert.ok(world.isAlive(me));
    assert.deepEqual([await statusOf(url, { origin: admin }, despawn), world.isAlive(me)], [200, false]);
  });

  it("asks for its token everywhere but at the inspector's own files", async () => {
    const { url, admin } = await liveRoom({ token: "sesame" });
    const all = async (headers) => [
      await statusOf(url, headers, { jsonrpc: "2.0", id: 1, method: "room.status" }),
      ...(await Promise.all(
        ["/rooms", "/metrics", "/", "/..%2findex.ts"].map((path) => statusOf(admin + path, headers)),
      )),
    ];
    for (const headers of [{}, { authorization: "Bearer sesam" }])
      assert.deepEqual(await all(headers), [401, 401, 401, 200, 404]);
    assert.deepEqual(await all({ authorization: "Bearer sesame" }), [200, 200, 200, 200, 404]);
  });
});
