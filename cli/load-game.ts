import { type Command, Option } from "commander";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Game } from "../shared/game/game.ts";

let unregister: unknown;

export function gameOption(): Option {
  return new Option("--game <module>", "a module whose default export is the game (default: the arena)").env(
    "ROLLCAST_GAME",
  );
}

const OWN_GAMES = ["game/index.ts", "game/index.js"];

const ownGame = (): string | undefined => OWN_GAMES.find((file) => existsSync(file));

/** The arena is the default even in a project's folder, where it is seldom what the user meant. */
export function warnOfArena(command: Command): void {
  const takesArena =
    command.options.some(({ long }) => long === "--game") && command.opts().game === undefined;
  const own = takesArena ? ownGame() : undefined;
  if (own)
    console.error(`Using the built-in arena, and not the game in this folder. For that, add --game ${own}`);
}

/** Follows errors that may only mean that the files are for another game. */
export function blameArena(): void {
  const own = ownGame();
  if (own) console.error(`The game was the built-in arena. For your own, add --game ${own}`);
}

/** The default export of a TypeScript or JavaScript module. */
export async function defaultExportOf(module: string): Promise<unknown> {
  // Registered for the whole process and not in a scope of its own, so that the game shares our copy of Rollcast.
  unregister ??= (await import("tsx/esm/api")).register();
  return ((await import(pathToFileURL(resolve(module)).href)) as { default?: unknown }).default;
}

export function checkedGame(exported: unknown, module: string): Game {
  if ((exported as Game | undefined)?.kind === "game") return exported as Game;
  throw new Error(`--game: the default export of ${module} is not what defineGame gives`);
}

/** The game of a module, or the arena. */
export async function loadGame(module: string | undefined): Promise<Game> {
  if (module === undefined) return (await import("../arena/index.ts")).default as Game;
  if (!existsSync(module)) throw new Error(`--game: there is no file ${module}`);
  return checkedGame(await defaultExportOf(module), module);
}
