import { Command } from "commander";
import type { BuildFlags } from "./build/index.ts";
import { repeated } from "./flags.ts";
import { gameServerOption, ownGameOption } from "./project.ts";

export function buildCommand(): Command {
  return new Command("build")
    .description("make a folder that runs the game with plain Node: the server, the page and the spells")
    .addOption(ownGameOption())
    .addOption(gameServerOption())
    .option("--out <dir>", "where to write it", "dist")
    .option("--external <package>", "leave a package out, to install it beside; may be repeated", repeated)
    .action(async (flags: BuildFlags) => {
      const { build } = await import("./build/index.ts");
      console.log(await build(flags));
    });
}
