#!/usr/bin/env node
import { Command } from "commander";
import { createRequire } from "node:module";
import { messageOf } from "../shared/ecs/fields/errors.ts";
import { checkCommand } from "./check-command.ts";
import { feelCommand } from "./feel.ts";
import { initCommand } from "./init.ts";
import { loadtestCommand } from "./loadtest.ts";
import { replayCommand } from "./replay.ts";
import { serveCommand } from "./serve.ts";
import { synctestCommand } from "./synctest.ts";

const { version } = createRequire(import.meta.url)("rollcast/package.json") as { version: string };

const program = new Command("rollcast")
  .description("Authoritative multiplayer games with rollback networking")
  .version(version);
for (const command of [
  serveCommand,
  initCommand,
  checkCommand,
  synctestCommand,
  feelCommand,
  loadtestCommand,
  replayCommand,
]) {
  program.addCommand(command());
}

try {
  await program.parseAsync();
} catch (error) {
  // A command that failed half way may have left sockets or timers open.
  process.stderr.write(`${messageOf(error)}\n`, () => process.exit(1));
}
