import { defineServer, matchMaker, WebSocketTransport } from "colyseus";
import { freePort, later } from "../../running.ts";

export const quiet = { info() {}, warn() {}, error() {} };

/** A Colyseus app with these rooms, until `cleanUp`. */
export async function appOf(rooms, transport: any = new WebSocketTransport()) {
  const port = await freePort();
  const server = defineServer({ rooms, transport, greet: false, gracefullyShutdown: false });
  await server.listen(port, "127.0.0.1");
  later(async () => {
    await server.gracefullyShutdown(false);
    for (const name of Object.keys(rooms)) matchMaker.removeRoomType(name);
  });
  return { server, transport, endpoint: `ws://127.0.0.1:${port}` };
}
