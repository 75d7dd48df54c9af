import { Command } from "commander";
import { gameOption, loadGame } from "./load-game.ts";

export function checkCommand(): Command {
  return new Command("check")
    .description("read spell files, and report every error in them")
    .argument("[paths...]", "files or folders")
    .addOption(gameOption())
    .option("--json", "print the spells as they were read")
    .option("--schema", "print a JSON Schema of the game's spell files, for editors")
    .action(async (paths: string[], flags: { game?: string; json?: boolean; schema?: boolean }) => {
      const { check } = await import("./check.ts");
      process.exitCode = check(await loadGame(flags.game), paths, flags);
    });
}
