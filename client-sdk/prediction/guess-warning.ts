import type { World } from "../../shared/ecs/world.ts";
import type { Command } from "../../shared/game/command.ts";

const warned = new WeakSet<Command>();

function inProduction(): boolean {
  try {
    // A bundler replaces this very expression. A page without one has no `process`.
    // eslint-disable-next-line no-restricted-globals
    return process.env.NODE_ENV === "production";
  } catch {
    return false;
  }
}

/** For a command that has made a secret roll on a client, which can only guess the result. */
export function warnOfGuess(world: World, type: Command): void {
  if (type.predict !== undefined || warned.has(type) || inProduction()) return;
  warned.add(type);
  world.onWarning(
    `the command ${type.name} uses secretRoll, so a player first sees a guess; ` +
      "give it { predict: false }, or { predict: true } to keep the guess",
  );
}
