import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CHECKOUT, run } from "./outside.ts";

let first: string | undefined;

/**
 * Runs `npm install` in a game. To save time it starts from hard links to the packages of the first game that was
 * installed, and npm then adds and removes what differs.
 */
export async function install(project: string) {
  if (first) await run(project, "cp", "-al", join(first, "node_modules"), ".");
  await run(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline");
  if (first) return;
  const kept = (first = mkdtempSync(join(tmpdir(), "rollcast-packages-")));
  process.once("exit", () => rmSync(kept, { recursive: true, force: true }));
  await run(project, "cp", "-al", "node_modules", kept);
}

/** A new game, as a user makes one. */
export async function newGame(project: string, ...flags: string[]) {
  await run(CHECKOUT, process.execPath, "dist/cli/main.js", "init", project, ...flags);
  await install(project);
}
