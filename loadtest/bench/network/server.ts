import { Server } from "@colyseus/core";
import { chooseTransport } from "../../../server/host/transport.ts";
import { usageMeter } from "../../load/samples.ts";
import { BODIES, ROOM_NAME } from "./scene.ts";

const HOST = "127.0.0.1";

async function ours(): Promise<string> {
  const [{ serve }, { bodiesGame }] = await Promise.all([
    import("../../../server/index.ts"),
    import("./game.ts"),
  ]);
  const log = { info() {}, warn: console.error, error: console.error };
  return (await serve(bodiesGame(BODIES), { host: HOST, port: 0, transport: "uws", log })).endpoint;
}

/** The transport is Colyseus's own, but for its `listen`, which would bind every interface. */
async function plain(): Promise<string> {
  await chooseTransport("uws");
  const { PlainRoom } = await import("./plain-room.ts");
  const { uWebSocketsTransport } = await import("@colyseus/uwebsockets-transport");
  const { default: addon } = await import("uWebSockets.js");
  const transport = new uWebSocketsTransport();
  let port = 0;
  transport.listen = (_port, _host, _backlog, done) => {
    transport.app.listen(HOST, 0, (socket) => {
      port = addon.us_socket_local_port(socket);
      done?.();
    });
    return transport;
  };
  const server = new Server({ transport, greet: false, gracefullyShutdown: false });
  server.define(ROOM_NAME, PlainRoom);
  await server.listen(0, HOST);
  return `ws://${HOST}:${port}`;
}

export const methods = {
  start: (side: string): Promise<string> => (side === "rollcast" ? ours() : plain()),
  usage: usageMeter(),
};
