import { Command } from "commander";
import { gameServerOf } from "../server/host/game-server.ts";
import { defaultExportOf, gameOption, loadGame } from "./load-game.ts";
import { gameServerOption, type ProjectFlags, serverModuleOf, shortPath } from "./project.ts";
import { serving } from "./serving.ts";

export function serveCommand(): Command {
  const command = new Command("serve")
    .description("serve a game's rooms and its page")
    .addOption(gameOption())
    .addOption(gameServerOption());
  return serving(command, async (log) => {
    const flags = command.opts<ProjectFlags>();
    const { serve } = await import("../server/host/serve.ts");
    const game = await loadGame(flags.game);
    const file = await serverModuleOf(flags, log);
    const own = file ? gameServerOf(await defaultExportOf(file), shortPath(file), log) : {};
    const serverOnly = (own.hooks ?? own.onAuth) && file;
    return (options) => serve(game, { ...options, ...own, module: flags.game, serverOnly });
  });
}
