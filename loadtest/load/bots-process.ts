import type { Game } from "../../shared/game/game.ts";
import type { Bot } from "../../shared/game/match.ts";
import type { BotsSample } from "./samples.ts";
import { Swarm, type SwarmOptions } from "./swarm.ts";

/** What the load test asks of a process of bots, in this order. */
export interface BotsProcess {
  load(): Promise<{ name: string; tickRate: number }>;
  start(options: SwarmOptions): void;
  add(delays: number[]): void;
  churn(): void;
  sample(): BotsSample;
  stop(): Promise<void>;
}

export function botsProcess(loadGame: () => Promise<Game>): BotsProcess {
  let game: Game;
  let swarm: Swarm;
  // Colyseus's SDK narrates each reconnect here.
  console.info = () => {};
  return {
    async load() {
      game = await loadGame();
      if (game.definition.bot === undefined)
        throw new Error(`${game.name} has no bot; give defineGame a "bot" to load-test it`);
      return { name: game.name, tickRate: game.tickRate };
    },
    start: (options) => void (swarm = new Swarm(game, game.definition.bot as Bot, options)),
    add: (delays) => swarm.add(delays),
    churn: () => swarm.churn(),
    sample: () => swarm.sample(),
    stop: () => swarm.stop(),
  };
}
