import { readFileSync } from "node:fs";
import { join } from "node:path";
import { rollcast, scratchFolder } from "../../running.ts";

/** A command of `rollcast` with the faulty game. */
export function withFaultyGame(args: string[], fault = "") {
  const pidFile = join(scratchFolder(), "pids");
  const game = join(import.meta.dirname, "faulty-game.ts");
  return {
    ...rollcast([...args, "--game", game], { FAULT: fault, PIDS: pidFile }),
    /** The processes that have loaded the game. */
    pids: () => readFileSync(pidFile, "utf8").split("\n").filter(Boolean).map(Number),
  };
}

export function loadtest(flags: string, fault = "") {
  return withFaultyGame(["loadtest", "--json", ...flags.split(" ")], fault);
}
