#!/usr/bin/env node
import { Command } from "commander";
import { createRequire } from "node:module";
import { buildCommand } from "./build.ts";
import { checkCommand } from "./check-command.ts";
import { devCommand } from "./dev.ts";
import { feelCommand } from "./feel.ts";
import { initCommand } from "./init.ts";
import { warnOfArena } from "./load-game.ts";
import { loadtestCommand } from "./loadtest.ts";
import { replayCommand } from "./replay.ts";
import { runProgram } from "./run-program.ts";
import { serveCommand } from "./serve.ts";
import { synctestCommand } from "./synctest.ts";

const { version } = createRequire(import.meta.url)("rollcast/package.json") as { version: string };

const program = new Command("rollcast")
  .description("Authoritative multiplayer games with rollback networking")
  .version(version)
  .hook("preAction", (_, command) => warnOfArena(command));
for (const command of [
  serveCommand,
  initCommand,
  devCommand,
  buildCommand,
  checkCommand,
  synctestCommand,
  feelCommand,
  loadtestCommand,
  replayCommand,
]) {
  program.addCommand(command());
}

await runProgram(program);
