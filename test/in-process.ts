import { Client } from "@colyseus/sdk";
import { connect } from "../client-sdk/index.ts";
import { loadUws } from "../server/host/uws-listener.ts";
import { serve } from "../server/index.ts";
import { later, until } from "./running.ts";

/** The checkout's addon is built for Node 20, where it must load in CI. */
export async function hasUws() {
  try {
    await loadUws();
    return true;
  } catch (error) {
    if (process.versions.node.startsWith("20.") && process.env.CI === "true") throw error;
    return false;
  }
}

export function onEachTransport(suite: (transport: "uws" | "ws") => void) {
  describe("on ws", () => suite("ws"));
  describe("on uWebSockets.js", () => {
    before(async function () {
      if (!(await hasUws())) this.skip();
    });
    suite("uws");
  });
}

/** Clients of one server, which leave at `cleanUp`. */
export function clientsOf(endpoint: string, game) {
  return {
    async join(options = {}) {
      const client = await connect(endpoint, game, { verify: true, ...options });
      later(() => client.leave());
      return client as any;
    },
    /** With none of Rollcast's code. */
    async joinStock(options = {}, roomId?: string) {
      const colyseus = new Client(endpoint);
      const room: any = await (roomId
        ? colyseus.joinById(roomId, options)
        : colyseus.joinOrCreate(game.name, options));
      const stock = { room, outcomes: [] as any[], closed: undefined as any };
      room.reconnection.enabled = false;
      room.onMessage("outcome", (outcome) => stock.outcomes.push(outcome));
      room.onMessage("__paused", () => {});
      room.onLeave((code, reason) => (stock.closed = { code, reason }));
      later(() => room.connection.close());
      await until(() => room.state?.tick !== undefined);
      return Object.assign(stock, {
        async ask(type: string, payload: unknown) {
          const count = stock.outcomes.length;
          room.send(type, payload);
          await until(() => stock.outcomes.length > count);
          return stock.outcomes[count];
        },
      });
    },
  };
}

/** A real server in this process, on free ports, until `cleanUp`. */
export async function served(game, options: any = {}) {
  const logged: any[] = [];
  const at = (level) => (fields, message) => logged.push({ ...fields, level, message });
  const log = { info: at("info"), warn: at("warn"), error: at("error") };
  const server = await serve(game, { port: 0, log, ...options });
  later(() => server.close());
  return {
    server,
    logged,
    url: `http://127.0.0.1:${server.port}`,
    admin: `http://127.0.0.1:${server.adminPort}`,
    /** The first match that still runs. */
    match: () => [...server.matches.running.values()][0],
    ...clientsOf(server.endpoint, game),
  };
}

/** Calls one method of the remote protocol, and gives the whole answer. */
export async function rpc(url: string, method: string, params?: unknown) {
  const response = await fetch(url, {
    method: "POST",
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
  });
  return (await response.json()) as any;
}
