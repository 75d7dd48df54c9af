import { once } from "node:events";
import { createServer } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { join } from "node:path";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Authority } from "../authority/authority.ts";
import type { Matches } from "../host/matches.ts";
import type { Log } from "../log.ts";
import { folderPage, type Page } from "../page/index.ts";
import { Access } from "./access.ts";
import { type InspectedRoom, liveRoom, type Replay, replayedRoom } from "./inspected-room.ts";
import { MethodTable, type RemoteMethod } from "./methods/index.ts";
import { Protocol } from "./protocol.ts";
import { handle, type Metrics } from "./routes.ts";

export type { RemoteMethod };

/** Options for the admin port, which serves the inspector, the remote protocol and metrics. */
export interface AdminOptions {
  /** The port to listen on. 0 picks a free port. */
  readonly port: number;
  /** The address to listen on. The default is 127.0.0.1. Any address other than loopback needs a `token`. */
  readonly host?: string;
  /** A secret that requests must send, as `Authorization: Bearer TOKEN`. */
  readonly token?: string;
  /** The game's own JSON-RPC methods, by name. */
  readonly methods?: Readonly<Record<string, RemoteMethod>>;
  /** @internal The inspector, if it is built already. */
  readonly page?: Page;
}

/** @internal */
export const INSPECTOR_FOLDER = join(import.meta.dirname, "inspector");

export interface RunningAdmin {
  readonly port: number;
  /** The inspector's address. It holds no token, so it is safe to log. */
  readonly url: string;
  close(): Promise<void>;
}

type Options = AdminOptions & { readonly log: Log; readonly metrics?: Metrics };

async function listen(rooms: ReadonlyMap<string, InspectedRoom>, options: Options): Promise<RunningAdmin> {
  const { host = "127.0.0.1", log, metrics } = options;
  const access = new Access(host, options.token);
  const protocol = new Protocol(new MethodTable(options.methods), log);
  const page = options.page ?? folderPage(INSPECTOR_FOLDER, log);
  const routes = { access, rooms, protocol, page, metrics, log };
  const server = createServer((request, response) => void handle(routes, request, response));
  try {
    await once(server.listen(options.port, host), "listening");
  } catch (error) {
    throw new Error(`the admin port cannot listen on ${host}:${options.port}: ${messageOf(error)}`, {
      cause: error,
    });
  }
  server.on("error", (error) => log.error({ err: error }, `the admin port failed: ${error.message}`));
  const { port } = server.address() as AddressInfo;
  return {
    port,
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

/** Serves the inspector, the remote protocol and metrics for the matches of this process. */
export async function startAdmin(matches: Matches, options: Options): Promise<RunningAdmin> {
  const rooms = new Map<string, InspectedRoom>();
  const admin = await listen(rooms, options);
  const add = (authority: Authority): void => {
    rooms.set(authority.roomId, liveRoom(authority));
    authority.once("end", () => rooms.delete(authority.roomId));
  };
  matches.running.forEach(add);
  matches.on("open", add);
  return {
    ...admin,
    close() {
      matches.off("open", add);
      return admin.close();
    },
  };
}

/** Serves the same inspector and protocol for a recording: read-only, with play, pause and seek. */
export function startReplayInspector(
  playback: Replay,
  options: AdminOptions & { readonly log: Log },
): Promise<RunningAdmin> {
  return listen(new Map([[playback.roomId, replayedRoom(playback)]]), options);
}
