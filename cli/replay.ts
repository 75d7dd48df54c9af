import { Command } from "commander";
import { wholeNumber } from "./flags.ts";
import { gameOption, loadGame } from "./load-game.ts";
import type { ReplayFlags } from "./replay-run.ts";

export function replayCommand(): Command {
  return new Command("replay")
    .description("open a recording in the inspector, or check that it still plays out the same")
    .argument("<file>", "a file that serve --record wrote")
    .addOption(gameOption())
    .option("--verify", "resimulate it, and name the first tick and field that differ")
    .option("--admin <port>", "the inspector's port; 0 takes a free one", wholeNumber(0, 65535), 0)
    .action(async (file: string, flags: ReplayFlags & { game?: string }) => {
      const { runReplay } = await import("./replay-run.ts");
      process.exitCode = await runReplay(await loadGame(flags.game), file, flags);
    });
}
