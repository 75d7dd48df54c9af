import { Authority } from "../../server/authority/authority.ts";
import { readSpells } from "../../server/spell-files/index.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Fault } from "./fault.ts";
import { mismatchOf } from "./mismatch.ts";
import { randomPlayer } from "./random-player.ts";
import { RebuildCheck } from "./rebuild-check.ts";
import { type PlayedTick, RollbackCheck } from "./rollback-check.ts";
import { Tracer } from "./trace.ts";

const DEFAULT_PLAYERS = 4;

export interface SynctestOptions {
  readonly ticks: number;
  readonly seed: number;
  readonly players?: number;
  /** Folders of spell files, added to the game's. */
  readonly spells?: readonly string[];
}

export interface SynctestResult {
  /** The first, at which the test stopped. */
  readonly fault: Fault | undefined;
  /** Fewer than were asked for, if the match ended. */
  readonly ticks: number;
  readonly players: number;
  readonly commands: number;
}

function play(game: Game, { ticks, seed, spells = [], ...options }: SynctestOptions): SynctestResult {
  const { players = Math.min(DEFAULT_PLAYERS, game.maxPlayers) } = options;
  const load = readSpells(game, spells);
  const errors: unknown[] = [];
  let now = 0;
  const server = new Authority(game, {
    roomId: "synctest",
    now: () => now,
    log: { info() {}, warn() {}, error: ({ err }) => errors.push(err) },
    opening: { seed, secret: new Roll(seed, ["secret"]).int(1, 2 ** 32), commands: load ? [load] : [] },
  });
  const { world, opening } = server;
  const rollbacks = new RollbackCheck(game, opening);
  let fault = rollbacks.checkStart(world.snapshot());
  const rebuilds = new RebuildCheck(game, opening);
  const tracer = new Tracer(server.simulation);
  let played: PlayedTick | undefined;
  let commands = 0;
  server.on("tick", (frame) => (played = { frame, steps: tracer.finish(), checksum: world.checksum() }));
  server.on("settled", () => commands++);
  const bots = Array.from({ length: players }, () => server.addBot());

  while (!fault && !server.ended && world.tick < ticks) {
    // So that a leave and a late join are tested too.
    if (world.tick === Math.floor(ticks / 2) && players > 1) {
      server.kick(bots[0]);
      server.addBot();
    }
    const before = world.snapshot();
    now = server.clock.dueAt(server.nextTick);
    tracer.begin();
    server.update();
    if (errors.length > 0) throw errors[0];
    if (!played) break;
    if (world.checksum() !== played.checksum) {
      const { field } = mismatchOf(played.steps[played.steps.length - 1].snapshot, world.snapshot()) ?? {};
      throw new Error(
        `After tick ${world.tick}, a hook or a bot wrote to ${field}. Change the world only by commands.`,
      );
    }
    fault = rollbacks.check(played) ?? rebuilds.check(before, played.frame);
  }
  server.end();
  return { fault, ticks: world.tick, players, commands };
}

/** Plays a match with bots, and checks each tick for what would break a rollback or a late join. Throws what the game throws. */
export function synctest(game: Game, options: SynctestOptions): SynctestResult {
  const definition = { ...game.definition, bot: game.definition.bot ?? randomPlayer(game) };
  return Tracer.watching(() => play({ ...game, definition }, options));
}
