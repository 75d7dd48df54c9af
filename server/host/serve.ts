import { createEndpoint, createRouter, Server } from "@colyseus/core";
import { messageOf } from "../../shared/ecs/errors.ts";
import type { Game } from "../../shared/game/game.ts";
import { type AdminOptions, startAdmin } from "../admin/index.ts";
import { DEFAULT_LIMITS } from "../limits.ts";
import { CONSOLE_LOG } from "../log.ts";
import { pageOf } from "../page/index.ts";
import { recordMatches } from "../recording/index.ts";
import { roomFor, type RoomOptions } from "../room/game-room.ts";
import { readSpells, watchSpells } from "../spell-files/index.ts";
import { Matches } from "./matches.ts";
import { chooseTransport, type TransportChoice } from "./transport.ts";

export const DEFAULT_PORT = 2567;
export const DEFAULT_HOST = "127.0.0.1";

export interface ServeOptions extends RoomOptions {
  /** 0 takes a free one. */
  readonly port?: number;
  readonly host?: string;
  readonly transport?: TransportChoice;
  /** Reload spell files when they are saved. */
  readonly watch?: boolean;
  /** Serve the inspector, the remote protocol and metrics. */
  readonly admin?: AdminOptions;
  /** A folder for one recording of each room. */
  readonly record?: string;
}

export interface RunningServer {
  readonly port: number;
  /** For `connect`. */
  readonly endpoint: string;
  readonly transport: "uws" | "ws";
  readonly adminPort: number | undefined;
  /** @internal */
  readonly matches: Matches;
  close(): Promise<void>;
}

/** Serves a game's rooms and its page. Colyseus allows one server at a time in a process. */
export async function serve(game: Game, options: ServeOptions = {}): Promise<RunningServer> {
  const { port = DEFAULT_PORT, host = DEFAULT_HOST, spells: folders = [], log = CONSOLE_LOG } = options;
  const matches = new Matches();
  let spells = readSpells(game, folders);
  const page = await pageOf(game);
  const chosen = await chooseTransport(options.transport ?? "auto", { ...DEFAULT_LIMITS, ...options.limits });
  const recorder = options.record === undefined ? undefined : recordMatches(matches, options.record, log);

  const server = new Server({ transport: chosen.transport, greet: false, gracefullyShutdown: false });
  const file = async (path: string): Promise<Response> =>
    (await page?.(path)) ?? new Response("Not found\n", { status: 404 });
  server.router = createRouter({
    health: createEndpoint("/healthz", { method: "GET" }, async () =>
      Response.json({
        status: "ok",
        transport: chosen.name,
        rooms: matches.running.size,
        clients: matches.clients,
      }),
    ),
    index: createEndpoint("/", { method: "GET" }, () => file("/")),
    files: createEndpoint("/**", { method: "GET" }, ({ request }) =>
      file(new URL(request?.url ?? "").pathname),
    ),
  });
  server.define(
    game.name,
    roomFor(game, { ...options, currentSpells: () => spells, onMatch: (each) => matches.add(each) }),
  );
  await server.listen(port, host).catch((error: unknown) => {
    throw new Error(`cannot listen on ${host}:${port}: ${messageOf(error)}`, { cause: error });
  });

  const admin = options.admin && (await startAdmin(matches, { ...options.admin, log }));
  const stopWatching = options.watch
    ? await watchSpells(game, folders, {
        onChange(command) {
          spells = command;
          for (const match of matches.running.values()) void match.issue(command, command.payload);
          log.info({}, "spells reloaded");
        },
        onError: (message) => log.error({}, message),
      })
    : undefined;
  log.info(
    { transport: chosen.name },
    `${game.name} is at http://${host}:${chosen.port()} on ${chosen.name}: ${chosen.reason}`,
  );
  return {
    port: chosen.port(),
    endpoint: `ws://${host}:${chosen.port()}`,
    transport: chosen.name,
    adminPort: admin?.port,
    matches,
    async close() {
      await stopWatching?.();
      await server.gracefullyShutdown(false);
      await recorder?.close();
      await admin?.close();
    },
  };
}
