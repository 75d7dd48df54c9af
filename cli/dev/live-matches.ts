import { matchMaker } from "@colyseus/core";
import { runInNewContext } from "node:vm";
import type { Authority } from "../../server/authority/authority.ts";
import type { Matches } from "../../server/host/matches.ts";
import type { GameRoom } from "../../server/room/game-room.ts";
import { refuseStockCommands } from "../../server/room/succession.ts";
import { freeze, resumptionOf } from "../../server/saves/hand-over.ts";
import { type MatchOpening, openSimulation } from "../../server/saves/open-simulation.ts";
import type { Resumption } from "../../server/saves/resumption.ts";
import { EMPTY_FRAME } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";

/** New rules run this many ticks of each match aside, before any player sees them. */
const TRIAL_TICKS = 3;
const TRIAL_MS = 5000;
/** The most play that a match loses when a new rule throws. */
const CHECKPOINT_MS = 500;

/** Throws what the rules throw. */
function tryOut(game: Game, opening: MatchOpening): void {
  const trial = (): void => {
    const { simulation } = openSimulation(game, opening, { onError() {} });
    const { time } = simulation.world;
    for (let i = 0; i < TRIAL_TICKS && !time.virtual.paused; i++) simulation.step(EMPTY_FRAME);
  };
  try {
    // Nothing else can stop a loop that never ends.
    runInNewContext("trial()", { trial }, { timeout: TRIAL_MS, displayErrors: false });
  } catch (error) {
    if ((error as { code?: unknown } | undefined)?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new Error(
      `the new rules ran for ${TRIAL_MS / 1000} s without finishing ${TRIAL_TICKS} ticks. Does a loop never end?`,
      { cause: error },
    );
  }
}

/** Moves the matches of a process from one version of the rules to another, through a save of each. */
export class LiveMatches {
  readonly #matches: Matches;
  readonly #checkpoints = new WeakMap<Authority, Resumption>();
  /** A tick of these has thrown half way, so only their checkpoint is whole. */
  readonly #broken = new WeakSet<Authority>();
  readonly #timer = setInterval(() => this.#checkpoint(), CHECKPOINT_MS);

  /** `onFault` gives true if it will call `change`, and the match then waits for that. Otherwise the match ends. */
  constructor(matches: Matches, onFault: (error: unknown) => boolean) {
    this.#matches = matches;
    matches.on("open", (match) => {
      match.rescue = (error) => {
        if (!onFault(error) || !this.#checkpoints.has(match)) return false;
        this.#broken.add(match);
        return (match.gate.frozen = true);
      };
    });
  }

  /**
   * Tries `game` on each match. If that throws, the matches go on as they were. If not, it calls `adopt`, after which
   * the rooms must start matches of `game`.
   */
  async change(game: Game, opening: MatchOpening, adopt: () => void): Promise<void> {
    const { running } = this.#matches;
    const asked = new Set<Authority>();
    const saves = new Map<Authority, Resumption>();
    try {
      // A room may open while another comes to rest.
      for (let match; (match = [...running.values()].find((each) => !asked.has(each))); asked.add(match)) {
        if (this.#broken.has(match) || (await freeze(match)) || match.ended) continue;
        throw new Error("the inspector holds a match in the middle of a tick. Let it run on, and save again");
      }
      for (const match of running.values()) saves.set(match, this.#saveOf(match));
      tryOut(game, opening);
      for (const { save } of saves.values()) tryOut(game, { ...opening, save });
    } catch (error) {
      for (const match of asked) {
        if (this.#broken.has(match)) match.close(CLOSE.failed, "the rules failed");
        else match.gate.frozen = false;
      }
      throw error;
    }
    adopt();
    for (const [{ roomId }, save] of saves) {
      (matchMaker.getLocalRoomById(roomId) as GameRoom).replaceMatch(save);
      this.#checkpoints.set(running.get(roomId) as Authority, { ...save, rewound: true });
    }
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #saveOf(match: Authority): Resumption {
    if (this.#broken.has(match)) return this.#checkpoints.get(match) as Resumption;
    refuseStockCommands(match);
    return resumptionOf(match);
  }

  #checkpoint(): void {
    for (const match of this.#matches.running.values()) {
      if (match.gate.frozen || match.world.schedules.midTick) continue;
      this.#checkpoints.set(match, { ...resumptionOf(match), rewound: true });
    }
  }
}
