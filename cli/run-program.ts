import type { Command } from "commander";
import { messageOf } from "../shared/ecs/fields/errors.ts";

/** Runs what the command line asks for. If that fails, it prints the cause and ends the process. */
export async function runProgram(program: Command): Promise<void> {
  try {
    await program.parseAsync();
  } catch (error) {
    // A command that failed half way may have left sockets or timers open.
    process.stderr.write(`${messageOf(error)}\n`, () => process.exit(1));
  }
}
