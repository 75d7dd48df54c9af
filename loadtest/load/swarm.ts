import { connect } from "../../client-sdk/connect.ts";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Bot } from "../../shared/game/match.ts";
import { BotPlayer } from "./bot-player.ts";
import { type BotsSample, emptyTally, type Tally, usageMeter } from "./samples.ts";

/** The bots take their turns in this many groups across a tick, so that they do not all send at once. */
const LANES = 4;
const JOIN_TIMEOUT_MS = 30_000;

export interface SwarmOptions {
  readonly endpoint: string;
  /** Tells this process's bots from another's. */
  readonly worker: number;
  readonly seed: number;
  readonly light: boolean;
  readonly latency: number;
  readonly jitter: number;
  readonly loss: number;
  readonly token?: string;
}

/** The bots of one process. They act on a fixed timetable, whatever the server does. */
export class Swarm {
  readonly #game: Game;
  readonly #bot: Bot;
  readonly #options: SwarmOptions;
  readonly #roll: Roll;
  readonly #lanes: { due: number; players: Set<BotPlayer> }[];
  readonly #joins = new Set<Promise<void>>();
  readonly #usage = usageMeter();
  /** When each join that has not begun is due, earliest first. */
  #timetable: number[] = [];
  #tally = emptyTally();
  #timer: NodeJS.Timeout | undefined;
  #made = 0;
  #churned = 0;

  constructor(game: Game, bot: Bot, options: SwarmOptions) {
    this.#game = game;
    this.#bot = bot;
    this.#options = options;
    this.#roll = new Roll(options.seed, ["churn", options.worker]);
    this.#lanes = Array.from({ length: LANES }, (_, lane) => ({
      due: performance.now() + (lane * 1000) / game.tickRate / LANES,
      players: new Set(),
    }));
    this.#turn();
  }

  /** Adds a bot after each of these delays, in milliseconds. */
  add(delays: readonly number[]): void {
    const now = performance.now();
    this.#timetable = [...this.#timetable, ...delays.map((ms) => now + ms)].sort((a, b) => a - b);
  }

  /** By turns, cuts one bot's connection, and replaces one bot. */
  churn(): void {
    const cuts = this.#churned++ % 2 === 0;
    const player = this.#roll.pick(this.#players.filter(({ playing }) => playing));
    if (player === undefined) return;
    if (cuts) return player.cut();
    this.#tally.counts.left++;
    void player.leave();
    this.#join(performance.now());
  }

  sample(): BotsSample {
    for (const { players } of this.#lanes) {
      for (const player of players) {
        player.account();
        if (player.closed) players.delete(player);
      }
    }
    const tally = this.#tally;
    this.#tally = emptyTally();
    return {
      ...tally,
      ...this.#usage(),
      problems: [...new Set(tally.problems)],
      connected: this.#players.length,
      reconnecting: this.#players.filter(({ reconnecting }) => reconnecting).length,
      joining: this.#timetable.length + this.#joins.size,
    };
  }

  /** Every bot stops acting, waits for its outcomes, and leaves. */
  async stop(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timetable = [];
    await Promise.all(this.#joins);
    await Promise.all(this.#players.map((player) => player.leave()));
  }

  get #players(): BotPlayer[] {
    return this.#lanes.flatMap(({ players }) => [...players]);
  }

  readonly #turn = (): void => {
    const tickMs = 1000 / this.#game.tickRate;
    while (this.#timetable[0] <= performance.now()) this.#join(this.#timetable.shift() as number);
    for (const lane of this.#lanes) {
      const lagMs = performance.now() - lane.due;
      if (lagMs < 0) continue;
      for (const player of lane.players) player.think(lane.due);
      // Missed turns are not made up, but each is counted, or a long stall would weigh as one late turn.
      for (let lag = lagMs; lag >= 0; lag -= tickMs, lane.due += tickMs) this.#tally.lagMs.push(lag);
    }
    const next = Math.min(...this.#lanes.map(({ due }) => due));
    this.#timer = setTimeout(this.#turn, Math.max(1, Math.ceil(next - performance.now())));
  };

  #join(due: number): void {
    const { endpoint, worker, seed, light, latency, jitter, loss, token } = this.#options;
    const number = this.#made++;
    const options = { latency, jitter, loss, token, predict: !light, verify: true, timeout: JOIN_TIMEOUT_MS };
    const join = connect(endpoint, this.#game, options)
      .then(
        (client) => {
          this.#tally.counts.joined++;
          this.#tally.joinMs.push(performance.now() - due);
          const roll = new Roll(seed, ["bot", worker, number]);
          const player = new BotPlayer(client, this.#bot, roll, (): Tally => this.#tally);
          this.#lanes[number % LANES].players.add(player);
        },
        (error: unknown) => {
          this.#tally.counts.failedJoins++;
          this.#tally.problems.push(messageOf(error));
        },
      )
      .finally(() => this.#joins.delete(join));
    this.#joins.add(join);
  }
}
