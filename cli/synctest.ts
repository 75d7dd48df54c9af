import { Command } from "commander";
import type { SynctestOptions } from "../loadtest/synctest/synctest.ts";
import { repeated, wholeNumber } from "./flags.ts";
import { gameOption, loadGame } from "./load-game.ts";

export function synctestCommand(): Command {
  return new Command("synctest")
    .description("play a game with bots, roll it back at every tick, and name what does not repeat")
    .addOption(gameOption())
    .option("--ticks <count>", "how long to play", wholeNumber(1), 1800)
    .option("--seed <number>", "decides the game's rolls and the bots'", wholeNumber(0), 1)
    .option("--players <count>", "how many bots (default: 4, or all that fit)", wholeNumber(0, 1000))
    .option("--spells <dir>", "spell files, added to the game's; may be repeated", repeated)
    .option("--strict", "also fail when hidden state makes a prediction wrong for a moment")
    .action(async (flags: SynctestOptions & { game?: string; strict?: boolean }) => {
      const { synctest } = await import("../loadtest/synctest/synctest.ts");
      const game = await loadGame(flags.game);
      const { fault, guesses, ticks, players, commands } = synctest(game, flags);
      if (fault) throw new Error(fault.message);
      if (flags.strict && guesses.length > 0) throw new Error(guesses[0].message);
      for (const { message } of guesses) console.log(`Note: ${message}\n`);
      console.log(
        `${game.name} passed: ${ticks} ticks with ${players} players and ${commands} commands, ` +
          "each rolled back, and each run again from synced state alone.",
      );
    });
}
