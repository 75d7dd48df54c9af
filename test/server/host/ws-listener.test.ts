import assert from "node:assert/strict";
import { messageFrame } from "../../../shared/protocol/frames.ts";
import { served } from "../../in-process.ts";
import { cleanUp, later, until } from "../../running.ts";
import { skirmish } from "../../skirmish.ts";
import { rawSocket } from "./raw-socket.ts";

describe("a server on ws", () => {
  afterEach(cleanUp);

  it("takes many messages of a client in a turn of the event loop, but not all of a burst", async () => {
    const { url, join, match } = await served(skirmish(), { transport: "ws" });
    const { socket } = await rawSocket(url, (await join()).roomId);
    const frame = messageFrame("input", { x: 0 });
    const { traffic } = match();
    const start = traffic.bytesIn;
    let [seen, most] = [start, 0];
    let turn = setImmediate(function count() {
      most = Math.max(most, (traffic.bytesIn - seen) / frame.length);
      seen = traffic.bytesIn;
      turn = setImmediate(count);
    });
    later(() => clearImmediate(turn));

    for (let i = 0; i < 1500; i++) socket.send(frame);
    await until(() => seen - start >= 1500 * frame.length);
    assert.ok(most > 100 && most < 600, `${most} in one turn`);
  });
});
