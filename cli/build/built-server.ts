// The program in a built game's `server.js`.

import { Command } from "commander";
import { fileURLToPath } from "node:url";
import { gameServerOf } from "../../server/host/game-server.ts";
import { serve } from "../../server/host/serve.ts";
import { builtPage } from "../../server/page/built-page.ts";
import type { Page } from "../../server/page/index.ts";
import type { Game, GameFiles } from "../../shared/game/game.ts";
import { runProgram } from "../run-program.ts";
import { serving } from "../serving.ts";
import { PARTS } from "./layout.ts";

/** `base` is the URL of `server.js`. */
export function runBuilt(game: Game, base: string, own?: { exported: unknown; file: string }): Promise<void> {
  const pageIn = (folder: string): Page => builtPage(fileURLToPath(new URL(folder, base)));
  const files: GameFiles = { base, spells: game.definition.files?.spells && PARTS.spells };
  Object.assign(game.definition, { files });
  const program = new Command(`node ${PARTS.server}`).description(`serve ${game.name}`);
  return runProgram(
    serving(
      program,
      async (log) => (options) =>
        serve(game, {
          ...options,
          ...(own && gameServerOf(own.exported, own.file, log)),
          page: pageIn(PARTS.page),
          admin: options.admin && { ...options.admin, page: pageIn(PARTS.inspector) },
        }),
    ),
  );
}
