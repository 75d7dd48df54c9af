import { Command, InvalidArgumentError } from "commander";
import type { CheckOptions } from "./check.ts";
import { blameArena, gameOption, loadGame } from "./load-game.ts";

function level(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > 255)
    throw new InvalidArgumentError("Expected a whole number from 1 to 255.");
  return Number(text);
}

export function checkCommand(): Command {
  return new Command("check")
    .description("read spell files, and report every error in them")
    .argument("[paths...]", "files or folders")
    .addOption(gameOption())
    .option("--json", "print the spells as they were read")
    .option("--schema", "print a JSON Schema of the game's spell files, for editors")
    .option("--reference", "print every field, rune and name that the game's spell files can use")
    .option(
      "--try <spell>",
      "cast a spell, given by id or as a file, at dummies, and print what happens when",
    )
    .option("--level <level>", "the level for --try (default: 1)", level)
    .action(async (paths: string[], flags: CheckOptions & { game?: string }) => {
      const { check } = await import("./check.ts");
      process.exitCode = check(await loadGame(flags.game), paths, flags);
      if (process.exitCode !== 0 && flags.game === undefined) blameArena();
    });
}
