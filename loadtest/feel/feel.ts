import { type EffectEvent, predictions } from "../../client-sdk/prediction/effects.ts";
import type { Fields } from "../../shared/ecs/fields/field.ts";
import { isCausedBy } from "../../shared/game/cause.ts";
import type { Game } from "../../shared/game/game.ts";
import { type TestClient, TestMatch, type TestMatchOptions } from "../harness/test-match.ts";
import { type DrawnJump, JumpWatch } from "./jumps.ts";

const DEFAULT_LATENCIES = [0, 100, 200];
const DEFAULT_PLAYERS = 4;
const DEFAULT_SECONDS = 30;
const FRAMES_PER_SECOND = 60;
/** The clocks settle for this long before anything counts, and the last effects for as long after. */
const SETTLE_MS = 2000;

/** Options for `measureFeel`. */
export interface FeelOptions extends Pick<TestMatchOptions, "seed" | "spells" | "scene" | "jitter"> {
  /**
   * The round-trip times to test, in milliseconds. One match is played at each. The default is 0, 100 and
   * 200.
   */
  readonly latencies?: readonly number[];
  /** How many clients play, each run by the game's bot. The default is 4, or `maxPlayers` if that is lower. */
  readonly players?: number;
  /** The length of each match. The default is 30. */
  readonly seconds?: number;
}

/** Counts for one type of effect, summed over all players. */
export interface EffectCounts {
  /** Effects that were shown before the server confirmed them. */
  predicted: number;
  /** Predicted effects that were later cancelled. */
  cancelled: number;
  /** Like `predicted`, for the effects that the player caused. */
  ownPredicted: number;
  /** Like `cancelled`, for the effects that the player caused. */
  ownCancelled: number;
  /** How many effects the players really caused, according to the server. */
  ownRaised: number;
}

/** What `measureFeel` found at one latency. */
export interface FeelReport {
  readonly latency: number;
  /** Rollbacks per player per second. */
  readonly rollbacks: number;
  /** Rollbacks per player per second in which one of the player's own entities was mispredicted. */
  readonly corrections: number;
  /** The counts for each effect, by its name. */
  readonly effects: Readonly<Record<string, Readonly<EffectCounts>>>;
  /** The longest drawn move of each interpolated component, at 60 frames a second. */
  readonly jumps: readonly DrawnJump[];
}

function play(game: Game, latency: number, options: FeelOptions): FeelReport {
  const { players = Math.min(DEFAULT_PLAYERS, game.maxPlayers), seconds = DEFAULT_SECONDS } = options;
  const { seed, spells, scene, jitter = 0 } = options;
  const effects = new Map<string, EffectCounts>();
  const countsOf = ({ name }: { name: string }): EffectCounts => {
    const none = { predicted: 0, cancelled: 0, ownPredicted: 0, ownCancelled: 0, ownRaised: 0 };
    return effects.get(name) ?? (effects.set(name, none), none);
  };
  const window = Math.ceil((0.25 + (latency + jitter) / 1000) * game.tickRate);
  const watches = game.synced
    .filter(({ type, interpolate }) => type.kind === "component" && interpolate.length > 0)
    .map((rule) => new JumpWatch(rule, window));
  const clients: TestClient[] = [];
  let [firstTick, lastTick] = [Infinity, Infinity];
  const counts = (tick: number): boolean => tick >= firstTick && tick <= lastTick;

  const match = new TestMatch(game, {
    seed,
    spells,
    scene,
    jitter,
    latency,
    hooks: {
      afterTick({ world }, results) {
        if (world.tick % game.patchTicks === 0) for (const watch of watches) watch.watchServer(world);
        for (const { type, cause, tick } of results.effects)
          if (counts(tick) && clients.some(({ me }) => isCausedBy(cause, me))) countsOf(type).ownRaised++;
      },
    },
  });
  for (let i = 0; i < players; i++) {
    const client = match.join({ bot: true, verify: false });
    const counted = new Set<number>();
    const hear = (event: EffectEvent): void => {
      const { id, type, status, tick } = event;
      const own = Number(isCausedBy(predictions.get(event)?.effect.cause ?? "", client.me));
      if (status === "predicted" && counts(tick)) {
        counted.add(id);
        countsOf(type).predicted++;
        countsOf(type).ownPredicted += own;
      } else if (counted.delete(id) && status === "cancelled") {
        countsOf(type).cancelled++;
        countsOf(type).ownCancelled += own;
      }
    };
    for (const type of game.effects) client.onEffect(type, hear);
    clients.push(client);
  }

  const total = (key: "rollbacks" | "corrections"): number =>
    clients.reduce((sum, { stats }) => sum + stats[key], 0);
  match.advance(SETTLE_MS);
  firstTick = match.world.tick + window;
  lastTick = firstTick + seconds * game.tickRate;
  const before = { rollbacks: total("rollbacks"), corrections: total("corrections"), at: match.now };
  for (let frame = 0; frame < seconds * FRAMES_PER_SECOND && !match.authority.ended; frame++) {
    match.advance(1000 / FRAMES_PER_SECOND);
    for (const { view } of clients) {
      view.update();
      for (const watch of watches) watch.watchScreen(view, frame, match.world.tick);
    }
  }
  const playerSeconds = Math.max(1e-9, (players * (match.now - before.at)) / 1000);
  const rollbacks = (total("rollbacks") - before.rollbacks) / playerSeconds;
  const corrections = (total("corrections") - before.corrections) / playerSeconds;
  match.advance(SETTLE_MS + 3 * latency);
  return {
    latency,
    rollbacks,
    corrections,
    effects: Object.fromEntries([...effects].sort(([a], [b]) => (a < b ? -1 : 1))),
    jumps: watches.flatMap((watch) => watch.finish()),
  };
}

/**
 * Has the game's bot play a `TestMatch` at each latency, and counts what a player would notice: rollbacks,
 * cancelled effects and jumps.
 */
export function measureFeel<Input extends Fields>(
  game: Game<Input>,
  options: FeelOptions = {},
): FeelReport[] {
  const { latencies = DEFAULT_LATENCIES, players = 1, seconds = 1 } = options;
  if (game.definition.bot === undefined)
    throw new Error(`${game.name} has no bot to play it; give defineGame a "bot"`);
  if (!Number.isInteger(players) || players < 1 || players > game.maxPlayers)
    throw new Error(`${game.name} takes 1 to ${game.maxPlayers} players, got ${players}`);
  if (!(seconds > 0 && seconds < Infinity)) throw new Error(`seconds must be above 0, got ${seconds}`);
  if (!latencies.every((latency) => latency >= 0 && latency < Infinity))
    throw new Error(`latencies are milliseconds from 0 up, got ${latencies.join(", ")}`);
  return latencies.map((latency) => play(game as Game, latency, options));
}
