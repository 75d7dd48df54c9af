// The entry of the load test's child processes: `loadtest-child server|bots [GAME]`.
import { answerParent } from "../loadtest/load/child.ts";
import type { Game } from "../shared/game/game.ts";
import { loadGame } from "./load-game.ts";

const [role, module] = process.argv.slice(2);
const game = (): Promise<Game> => loadGame(module);

if (role === "server") answerParent((await import("../loadtest/load/server-process.ts")).serverProcess(game));
else answerParent((await import("../loadtest/load/bots-process.ts")).botsProcess(game));
