// Where the modules of a game are.

import { Option } from "commander";
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import type { Log } from "../server/log.ts";
import { faultsOf } from "./faults.ts";

export interface ProjectFlags {
  readonly game?: string;
  readonly gameServer?: string;
}

/** Real paths. */
export interface Project {
  readonly game: string;
  readonly server: string | undefined;
}

/** For the commands that have no use for the arena. */
export function ownGameOption(): Option {
  return new Option("--game <module>", "a module whose default export is the game")
    .env("ROLLCAST_GAME")
    .default("game/index.ts");
}

export function gameServerOption(): Option {
  return new Option(
    "--game-server <module>",
    "a module whose default export has server-only hooks and onAuth (default: game/server.ts, if it exists)",
  ).env("ROLLCAST_GAME_SERVER");
}

/** As the user would type it. */
export const shortPath = (file: string): string => relative(".", file) || ".";

function existing(flag: string, file: string): string {
  if (!existsSync(file)) throw new Error(`${flag}: there is no file ${file}`);
  return realpathSync(file);
}

/** Without running it: a game may have a `server.ts` that starts a server of its own. */
async function hasDefaultExport(file: string): Promise<boolean> {
  const { build } = await import("esbuild");
  const { metafile } = await build({
    entryPoints: [file],
    format: "esm",
    metafile: true,
    write: false,
    logLevel: "silent",
  }).catch((error: unknown) => Promise.reject(new Error(faultsOf(error))));
  return Object.values(metafile.outputs).some(({ exports }) => exports.includes("default"));
}

/** The files that are taken for the game's server module, if they exist. */
export function serverCandidates({ game, gameServer }: ProjectFlags): string[] {
  if (gameServer !== undefined) return [resolve(gameServer)];
  if (game === undefined || basename(dirname(resolve(game))) !== "game") return [];
  const names = ["server.ts", "server.js"].filter((name) => name !== basename(game));
  return names.map((name) => join(dirname(resolve(game)), name));
}

export async function serverModuleOf(
  flags: ProjectFlags,
  log: Pick<Log, "warn">,
): Promise<string | undefined> {
  if (flags.gameServer !== undefined) return existing("--game-server", flags.gameServer);
  const found = serverCandidates(flags).find((file) => existsSync(file));
  if (found === undefined || (await hasDefaultExport(found))) return found && realpathSync(found);
  log.warn({}, `${shortPath(found)} is not used: it has no default export`);
  return undefined;
}

export async function projectOf(flags: ProjectFlags, log: Pick<Log, "warn">): Promise<Project> {
  return { game: existing("--game", flags.game as string), server: await serverModuleOf(flags, log) };
}
