import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { clientsOf, served } from "../in-process.ts";
import { cleanUp, later, until } from "../running.ts";
import { pay, skirmish } from "../skirmish.ts";

describe("a client whose reconnects are refused", () => {
  afterEach(cleanUp);

  for (const closes of [true, false]) {
    it(`tries again, once for each, if a refused socket gives ${closes ? "a" : "no"} close event`, async () => {
      const game = skirmish();
      const { server } = await served(game);
      const sockets: Socket[] = [];
      let refusals = 0;
      const proxy = createServer((near) => {
        const far = connect(server.port, "127.0.0.1");
        for (const socket of [near, far]) sockets.push(socket.on("error", () => {}));
        near.on("data", (data) => {
          if (String(data).startsWith("GET ") && refusals-- > 0) near.destroy();
          else far.write(data);
        });
        far.pipe(near);
      });
      await once(proxy.listen(0, "127.0.0.1"), "listening");
      later(() => proxy.close());
      const client = await clientsOf(`ws://127.0.0.1:${(proxy.address() as any).port}`, game).join();
      const { transport } = client.room.connection;
      const open = transport.connect.bind(transport);
      let attempts = 0;
      transport.connect = (...given) => {
        open(...given);
        // As on Node 22.14.
        if (++attempts <= 2 && !closes) transport.ws.onclose = null;
      };
      refusals = 2;
      for (const socket of sockets) socket.destroy();
      await until(() => client.stats.reconnects === 1 || client.closed);
      assert.deepEqual([(await client.send(pay, { coin: 1 })).ok, attempts], [true, 3]);
    });
  }
});
