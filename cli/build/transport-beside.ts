// In a built server, this stands for Colyseus's uWebSockets.js transport. It loads the one that is installed beside the
// server, and gives it the server's own Colyseus: a second copy would have a second matchmaker, which knows no rooms.

import * as core from "@colyseus/core";
import { createRequire, Module } from "node:module";

const fromServer = createRequire(import.meta.url);
const transport = fromServer.resolve("@colyseus/uwebsockets-transport");
const otherCore = createRequire(transport).resolve("@colyseus/core");
fromServer.cache[otherCore] = Object.assign(new Module(otherCore), { exports: core, loaded: true });

export const { uWebSocketsTransport } = fromServer(transport) as { uWebSocketsTransport: unknown };
