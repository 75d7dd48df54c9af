import { pack } from "msgpackr";
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { messageFrame } from "../../../shared/protocol/frames.ts";
import { World } from "../../../shared/index.ts";
import { clientsOf, onEachTransport, rpc, served } from "../../in-process.ts";
import { cleanUp, later, PATIENCE_MS, serving, until } from "../../running.ts";
import { pay, skirmish } from "../../skirmish.ts";
import noisy from "./noisy-game.ts";
import { matchmake, rawSocket } from "./raw-socket.ts";

const HEAP_MB = 96;
const PAY = Buffer.from(messageFrame("pay", { coin: 1 }));
const withPayload = (payload: Uint8Array) => Buffer.concat([PAY.subarray(0, 5), payload]);

/** What a client may do, and the close codes that it may get for it. */
const ABUSES: Record<string, [(socket) => unknown, number[]]> = {
  // The server stops reading, so the close frame may be lost to a reset.
  "a flood": [(socket) => Array.from({ length: 50_000 }, () => socket.send(PAY)), [4104, 1006]],
  "a flood of pings": [(socket) => Array.from({ length: 50_000 }, () => socket.ping()), [4104, 1006]],
  "a cut-off message": [(socket) => socket.send(PAY.subarray(0, -2)), [4103]],
  "a length that lies": [(socket) => socket.send(withPayload(Buffer.from("ddffffffff", "hex"))), [4103]],
  "a deep message": [(socket) => socket.send(withPayload(Buffer.alloc(3000, 0x91).fill(0, 2999))), [4103]],
  "an oversized message": [(socket) => socket.send(withPayload(pack("x".repeat(5000)))), [4103]],
  "a huge message": [(socket) => socket.send(Buffer.alloc(20_000_000)), [1009, 1006]],
  "bytes that are no WebSocket frame": [
    (socket) => socket._socket.write(Buffer.alloc(500, 0xff)),
    [1002, 1006, 1009],
  ],
};

describe("a server under abuse", function () {
  this.timeout(PATIENCE_MS);
  afterEach(cleanUp);

  onEachTransport((transport) => {
    it(`closes each abuser within a heap of ${HEAP_MB} MB, and the honest players in that room lose no command`, async () => {
      const flags = [
        "--game",
        join(import.meta.dirname, "noisy-game.ts"),
        "--transport",
        transport,
        "--admin",
        "0",
      ];
      const server = await serving([...flags, "--limit", "reconnectSeconds=0"], {
        NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}`,
      });
      const clients = clientsOf(server.endpoint, noisy);
      const honest = [await clients.join(), await clients.join()];
      const { roomId } = honest[0];
      const outcomes: Promise<any>[] = [];
      const stops = honest.map((client) =>
        client.on("tick", (tick) => tick % 6 === 0 && outcomes.push(client.send(pay, { coin: 1 }))),
      );

      const deaf = await rawSocket(server.url, roomId);
      deaf.socket.pause();
      // It goes on sending, so that only its not reading can close it.
      const beat = setInterval(() => deaf.socket.send(messageFrame("input", { x: 0 })), 500);
      later(() => clearInterval(beat));
      for (const [name, [abuse, codes]] of Object.entries(ABUSES)) {
        const { socket, closed } = await rawSocket(server.url, roomId);
        abuse(socket);
        const { code } = await closed;
        assert.ok(codes.includes(code), `${name} got ${code}`);
      }
      const roll = new World({ seed: 8 }).random.roll("junk");
      for (let i = 0; i < 30; i++) {
        const { socket } = await rawSocket(server.url, roomId);
        for (let k = 0; k < 20; k++)
          socket.send(
            Buffer.from([
              roll.int(9, 22),
              ...Array.from({ length: roll.int(0, 30) }, () => roll.int(0, 255)),
            ]),
          );
        socket.close();
      }
      await until(
        async () => (await rpc(`${server.admin}/rooms/${roomId}`, "room.clients")).result.length === 2,
      );

      stops.forEach((stop) => stop());
      assert.ok(outcomes.length > 20 && (await Promise.all(outcomes)).every(({ ok }) => ok));
      for (const { stats } of honest)
        assert.deepEqual([stats.desyncs, stats.reconnects, stats.commands.duplicated], [0, 0, 0]);
      if (process.env.SHOW_METRICS) {
        const metrics = await (await fetch(`${server.admin}/metrics`)).text();
        console.log(
          metrics.match(/^(rollcast_(late_ticks|tick_seconds_count|skipped)|process_resident).*/gm),
        );
      }
    });

    it("refuses a request that is too large, too deep, too slow or no HTTP, and goes on", async () => {
      const { url, server, join } = await served(skirmish(), { transport, limits: { bodySeconds: 0.2 } });
      const status = async (body) => (await matchmake(url, "joinOrCreate/skirmish", body)).status;
      assert.deepEqual(
        [
          await status({ pin: "x".repeat(17_000) }),
          await status(`{"a":${"[".repeat(99)}${"]".repeat(99)}}`),
          await status("{"),
          await status("5"),
        ],
        [413, 400, 400, 400],
      );
      const answerTo = async (text: string) => {
        const socket = connect(server.port, "127.0.0.1").on("error", () => {});
        let answer = "";
        socket.on("data", (chunk) => (answer += chunk)).write(text);
        await new Promise((resolve) => socket.once("close", resolve));
        return answer.slice(9, 12);
      };
      const post = "POST /matchmake/joinOrCreate/skirmish HTTP/1.1\r\nHost: a\r\n";
      assert.equal(await answerTo(`${post}Content-Length: 50\r\n\r\n{`), "408");
      assert.equal(
        await answerTo(
          `${post}Transfer-Encoding: chunked\r\n\r\n${`1000\r\n${"x".repeat(4096)}\r\n`.repeat(5)}`,
        ),
        "413",
      );
      const junk = connect(server.port, "127.0.0.1").on("error", () => {});
      await once(junk.resume().end(Buffer.alloc(9000, 0xfe)), "close");
      assert.deepEqual([server.matches.running.size, (await join()).status], [0, "connected"]);
    });

    it("refuses a room past its limits, with a reason, and frees a seat that nobody takes", async () => {
      const limits = { rooms: 3, unenteredRooms: 2, joinSeconds: 1 };
      const { url, server, join } = await served(skirmish({ maxPlayers: 1 }), { transport, limits });
      const create = async () => ((await (await matchmake(url, "create/skirmish")).json()) as any).error;
      assert.deepEqual([await create(), await create()], [undefined, undefined]);
      assert.match(await create(), /the server is busy/);
      await until(() => server.matches.running.size === 0);
      for (let i = 0; i < 3; i++) await join();
      await assert.rejects(join(), /the server is full: it has its limit of 3 rooms/);
    });
  });
});
