import { once } from "node:events";
import { createServer } from "node:net";
import { DEFAULT_PORT, type RunningServer, serve, type ServeOptions } from "../../server/host/serve.ts";
import type { Log } from "../../server/log.ts";
import { pageFolderOf } from "../../server/page/index.ts";
import { faultsOf } from "../faults.ts";
import { type ProjectFlags, projectOf } from "../project.ts";
import { LiveGame } from "./live-game.ts";
import { PageServer } from "./page-server.ts";
import { bundleRules, runRules } from "./rules.ts";

/** The one after the game's if it is free, so that the inspector's address stays the same. Or else 0, for any. */
async function inspectorPort(gamePort: number): Promise<number> {
  if (gamePort === 0 || gamePort === 65535) return 0;
  const probe = createServer();
  try {
    await once(probe.listen(gamePort + 1, "127.0.0.1"), "listening");
    await once(probe.close(), "close");
    return gamePort + 1;
  } catch {
    return 0;
  }
}

async function start(live: LiveGame, options: ServeOptions, log: Log): Promise<RunningServer> {
  const folder = pageFolderOf(live.rules.game);
  const page =
    folder === undefined ? undefined : await PageServer.start(folder, () => live.rules.bundle, log);
  live.audience = page;
  const server = await serve(live.rules.game, {
    ...options,
    // Vite needs Node's own HTTP server.
    transport: "ws",
    guest: page,
    admin: options.admin ?? { port: await inspectorPort(options.port ?? DEFAULT_PORT) },
    onAuth: (...given) => (live.rules.onAuth ? live.rules.onAuth(...given) : true),
    currentRules: () => live.rules,
    currentSpells: () => live.spells,
  });
  await live.follow(server.matches);
  const close = async (): Promise<void> => {
    await Promise.all([live.close(), page?.close()]);
    await server.close();
  };
  return { ...server, close, drain: close };
}

/** Loads the game for the first time, and gives what starts the server. */
export async function loadDev(
  flags: ProjectFlags,
  log: Log,
): Promise<(options: ServeOptions) => Promise<RunningServer>> {
  try {
    const rules = await runRules(await bundleRules(await projectOf(flags, log), new Map()), log);
    return (options) => start(new LiveGame(rules, flags, options, log), options, log);
  } catch (error) {
    throw new Error(faultsOf(error), { cause: error });
  }
}
