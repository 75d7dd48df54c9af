import { copyFileSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { INSPECTOR_FOLDER } from "../../server/admin/index.ts";
import { pageFolderOf } from "../../server/page/index.ts";
import { listFiles, ownFolders, readSpells } from "../../server/spell-files/read-spells.ts";
import type { Game } from "../../shared/game/game.ts";
import { faultsOf } from "../faults.ts";
import { loadGame } from "../load-game.ts";
import { type Project, type ProjectFlags, projectOf } from "../project.ts";
import { PARTS } from "./layout.ts";
import { replaceBuild } from "./output.ts";
import { buildInspector, buildPage } from "./page.ts";
import { bundleServer } from "./server.ts";

export interface BuildFlags extends ProjectFlags {
  readonly out: string;
  readonly external?: readonly string[];
}

const warn = (message: string): void => console.error(message);
const size = (bytes: number): string => `${Math.ceil(bytes / 1000).toLocaleString("en")} kB`;

/** A spell's id is its file's name, so one flat folder holds them all. Gives how many there are. */
function copySpells(game: Game, to: string): number {
  const files = readSpells(game, [], warn) ? listFiles(ownFolders(game), []) : [];
  mkdirSync(to);
  for (const file of files) copyFileSync(file, join(to, basename(file)));
  return files.length;
}

/** Gives a line about each part. */
async function buildInto(folder: string, project: Project, flags: BuildFlags): Promise<string[]> {
  const server = join(folder, PARTS.server);
  await bundleServer(project, server, flags.external ?? []);
  const game = await loadGame(project.game);
  const spells = copySpells(game, join(folder, PARTS.spells));
  const source = pageFolderOf(game);
  const page = source && (await buildPage(source, join(folder, PARTS.page), project.server));
  await buildInspector(INSPECTOR_FOLDER, join(folder, PARTS.inspector));
  writeFileSync(join(folder, PARTS.manifest), `${JSON.stringify({ private: true, type: "module" })}\n`);
  return [
    `server  ${size(statSync(server).size)}`,
    `page    ${page ? `${size(page.bytes)}, or ${size(page.compressed)} compressed` : "none"}`,
    `spells  ${spells}`,
  ];
}

/** Gives what to tell the user. If it throws, the last build is as it was. */
export async function build(flags: BuildFlags): Promise<string> {
  try {
    const project = await projectOf(flags, { warn: (_, message) => warn(message) });
    const lines = await replaceBuild(resolve(flags.out), (folder) => buildInto(folder, project, flags));
    const run = `node ${join(flags.out, PARTS.server)}`;
    return `Built ${flags.out}:\n${lines.map((line) => `  ${line}\n`).join("")}Run it with: ${run}`;
  } catch (error) {
    throw new Error(`${faultsOf(error)}\nThe build failed, and ${flags.out} is as it was.`, { cause: error });
  }
}
