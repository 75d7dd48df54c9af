import { Command } from "commander";
import { gameServerOption, ownGameOption, type ProjectFlags } from "./project.ts";
import { serving } from "./serving.ts";

const FLAGS = "port host spells scene admin admin-host admin-token limit log-format log-level".split(" ");

export function devCommand(): Command {
  const command = new Command("dev")
    .description("serve a game with its inspector, and apply each saved change to the running matches")
    .addOption(ownGameOption())
    .addOption(gameServerOption());
  return serving(
    command,
    async (log) => (await import("./dev/index.ts")).loadDev(command.opts<ProjectFlags>(), log),
    FLAGS,
  );
}
