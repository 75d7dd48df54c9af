import type { AddressInfo } from "node:net";
import { Server, type Transport } from "@colyseus/core";
import { WebSocketTransport } from "@colyseus/ws-transport";
import { chooseTransport } from "../../../server/host/transport.ts";
import { usageMeter } from "../../load/samples.ts";
import { SCENES, type Trial } from "./scenes.ts";

const HOST = "127.0.0.1";

async function ours({ scene, transport }: Trial): Promise<string> {
  const { serve } = await import("../../../server/index.ts");
  const log = { info() {}, warn: console.error, error: console.error };
  return (await serve(SCENES[scene].game, { host: HOST, port: 0, transport, log })).endpoint;
}

/** It is Colyseus's own, but for its `listen`, which would bind every interface. */
async function plainUws(): Promise<[Transport, port: () => number]> {
  await chooseTransport("uws");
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
  return [transport, () => port];
}

function plainWs(): [Transport, port: () => number] {
  const transport = new WebSocketTransport();
  return [transport, () => (transport.server?.address() as AddressInfo).port];
}

async function plain(trial: Trial): Promise<string> {
  const { game, plainRoom } = SCENES[trial.scene];
  const [transport, port] = trial.transport === "uws" ? await plainUws() : plainWs();
  const server = new Server({ transport, greet: false, gracefullyShutdown: false });
  server.define(game.name, (await plainRoom()).PlainRoom);
  await server.listen(0, HOST);
  return `ws://${HOST}:${port()}`;
}

export const methods = {
  start: (trial: Trial): Promise<string> => (trial.side === "rollcast" ? ours(trial) : plain(trial)),
  usage: usageMeter(),
};
