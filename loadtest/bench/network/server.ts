import { Server } from "@colyseus/core";
import { chooseTransport } from "../../../server/host/transport.ts";
import { DEFAULT_LIMITS } from "../../../server/limits.ts";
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

/** The transport is Colyseus's own. Ours differs only in how it binds its port. */
async function plain(): Promise<string> {
  const { PlainRoom } = await import("./plain-room.ts");
  const { transport, port } = await chooseTransport("uws", DEFAULT_LIMITS);
  const server = new Server({ transport, greet: false, gracefullyShutdown: false });
  server.define(ROOM_NAME, PlainRoom);
  await server.listen(0, HOST);
  return `ws://${HOST}:${port()}`;
}

export const methods = {
  start: (side: string): Promise<string> => (side === "rollcast" ? ours() : plain()),
  usage: usageMeter(),
};
