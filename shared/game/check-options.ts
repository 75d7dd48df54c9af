import { warnOfUnknown } from "../text/warnings.ts";
import type { Game } from "./game.ts";
import type { MatchHooks } from "./match.ts";

export function checkHooks(hooks: MatchHooks | undefined): void {
  // prettier-ignore
  warnOfUnknown("hook", hooks, {
    onStart: 1, onResumed: 1, onJoined: 1, onDropped: 1, onReturned: 1, onLeft: 1, afterTick: 1, onEnd: 1,
  }, { onLeave: 'did you mean "onLeft"?', onDrop: 'did you mean "onDropped"?' });
}

export function checkGameKeys(definition: Game["definition"]): void {
  // prettier-ignore
  warnOfUnknown("option of defineGame", definition, {
    name: 1, plugins: 1, build: 1, attach: 1, sync: 1, commands: 1, effects: 1, serverEffects: 1, predicted: 1, hides: 1,
    tickRate: 1, patchRate: 1, maxPlayers: 1, spectators: 1, maxSpectators: 1, commandOrder: 1, relayInputs: 1,
    evenLatency: 1, input: 1, predict: 1, visible: 1, budget: 1, joinOptions: 1, onJoin: 1, onDrop: 1, onReturn: 1,
    onLeave: 1, bot: 1, hooks: 1, files: 1,
  }, { onAuth: "anyone can join until you give it to serve or roomFor, or export it from game/server.ts" });
  checkHooks(definition.hooks);
}
