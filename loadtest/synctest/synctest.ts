import { Authority } from "../../server/authority/authority.ts";
import { readSpells } from "../../server/spell-files/index.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import type { Game } from "../../shared/game/game.ts";
import { ClientPair } from "./client-pair.ts";
import type { Fault } from "./fault.ts";
import { HiddenCheck } from "./hidden-check.ts";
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
  /** Where hidden state made a prediction wrong for a moment. A game may well mean that. */
  readonly guesses: readonly Fault[];
  /** Fewer than were asked for, if the match ended. */
  readonly ticks: number;
  readonly players: number;
  readonly commands: number;
}

/** With `tamedUntil`, the clock and `Math.random` repeat, and it checks only rollbacks, up to that tick. */
function play(
  game: Game,
  { ticks, seed, spells = [], ...options }: SynctestOptions,
  tamedUntil?: number,
): SynctestResult {
  const { players = Math.min(DEFAULT_PLAYERS, game.maxPlayers) } = options;
  const load = readSpells(game, spells);
  const errors: unknown[] = [];
  let now = 0;
  Tracer.forget();
  const server = new Authority(game, {
    roomId: "synctest",
    // Random players would pause a match for good, and a pause runs no system to test.
    pauses: false,
    now: () => now,
    log: { info() {}, warn() {}, error: ({ err }) => errors.push(err) },
    opening: { seed, secret: new Roll(seed, ["secret"]).int(1, 2 ** 32), commands: load ? [load] : [] },
  });
  const { world, opening } = server;
  const rollbacks = new RollbackCheck(game, opening, tamedUntil !== undefined);
  let fault = rollbacks.checkStart(world.snapshot());
  const pair = new ClientPair(game, opening);
  const [rebuilds, hidden] = [new RebuildCheck(game, pair), new HiddenCheck(game, pair)];
  const tracer = new Tracer(server.simulation);
  let played: PlayedTick | undefined;
  let commands = 0;
  server.on("tick", (frame) => (played = { frame, steps: tracer.finish(), checksum: world.checksum() }));
  server.on("settled", () => commands++);
  const bots = Array.from({ length: players }, () => server.addBot());

  while (!fault && !server.ended && world.tick < (tamedUntil ?? ticks)) {
    // So that a leave and a late join are tested too.
    if (world.tick === Math.floor(ticks / 2) && players > 1) {
      server.kick(bots[0]);
      server.addBot();
    }
    const before = world.snapshot();
    hidden.look(
      server.simulation,
      server.players.map(({ entity }) => entity),
    );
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
    fault = rollbacks.check(played);
    if (tamedUntil === undefined)
      fault ??= rebuilds.check(before, played.frame) ?? hidden.check(before, played.frame);
  }
  server.end();
  return { fault, guesses: [...hidden.guesses.values()], ticks: world.tick, players, commands };
}

/** Plays a match with bots, and checks each tick for what would break a rollback or a late join. Throws what the game throws. */
export function synctest(game: Game, options: SynctestOptions): SynctestResult {
  const definition = { ...game.definition, bot: game.definition.bot ?? randomPlayer(game) };
  const result = Tracer.watching(() => play({ ...game, definition }, options));
  if (result.fault?.called === undefined) return result;
  // An engine may read the clock only to time itself. If the fault is still there with a clock that repeats, the
  // clock was not its cause.
  const { tick } = result.fault;
  const tamed = Tracer.watching(() => play({ ...game, definition }, options, tick), true);
  return tamed.fault ? tamed : result;
}
