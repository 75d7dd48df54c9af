import { Command } from "commander";
import type { FeelOptions } from "../loadtest/feel/feel.ts";
import { number, repeated, wholeNumber } from "./flags.ts";
import { gameOption, loadGame } from "./load-game.ts";

const MAX_LATENCY_MS = 2000;

export function feelCommand(): Command {
  const milliseconds = number(0, MAX_LATENCY_MS);
  return new Command("feel")
    .description("let a game's bot play at several latencies, and report what a player would notice")
    .addOption(gameOption())
    .option("--latency <list>", "round trips in ms, with commas (default: 0,100,200)", (text) =>
      text.split(",").map(milliseconds),
    )
    .option("--jitter <ms>", "how far the round trip varies either way", milliseconds, 0)
    .option("--players <count>", "how many bots (default: 4, or all that fit)", wholeNumber(1, 1000))
    .option("--seconds <count>", "how long to play at each latency", number(1, 3600), 30)
    .option("--seed <number>", "decides the game's rolls and the bots'", wholeNumber(0), 1)
    .option("--spells <dir>", "spell files, added to the game's; may be repeated", repeated)
    .option("--json", "print the report as JSON")
    .action(async (flags: FeelOptions & { game?: string; latency?: number[]; json?: boolean }) => {
      const { measureFeel } = await import("../loadtest/feel/feel.ts");
      const { feelTable } = await import("../loadtest/feel/table.ts");
      const feels = measureFeel(await loadGame(flags.game), { ...flags, latencies: flags.latency });
      console.log(flags.json ? JSON.stringify(feels, undefined, 2) : feelTable(feels));
    });
}
