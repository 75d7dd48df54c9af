import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Opening } from "../../shared/game/simulation.ts";
import type { Log } from "../log.ts";
import { isOpenHere, resumeRoom } from "../room/resume-room.ts";
import type { Backend, Holder } from "./backend.ts";
import type { Keeper } from "./keeper.ts";
import { readLogs } from "./records.ts";
import { revive } from "./revive.ts";

/** A match that fails to resume this often, by a throw or by killing its process, is ended. */
export const MAX_TRIES = 5;
/** Each client of a match asks for it, so tries are spaced out. */
const BETWEEN_TRIES_MS = 500;

export interface ResumerHost {
  readonly game: Game;
  readonly self: Holder;
  readonly log: Log;
  readonly backend: Backend;
  readonly keeper: Keeper;
  /** What a new match would start from. It builds the world that a save is loaded into. */
  opening(): Opening;
  resumed(result: "whole" | "rewound" | "failed", ms: number): void;
}

/** Takes matches from the store, and starts them in this process. */
export class Resumer {
  readonly #host: ResumerHost;
  readonly #underWay = new Map<string, Promise<void>>();
  readonly #resting = new Set<string>();

  constructor(host: ResumerHost) {
    this.#host = host;
  }

  get count(): number {
    return this.#underWay.size;
  }

  underWay(roomId: string): Promise<void> | undefined {
    return this.#underWay.get(roomId);
  }

  async idle(): Promise<void> {
    await Promise.allSettled(this.#underWay.values());
  }

  /** Resolves when the try is over, whatever came of it. Rejects if the store fails. */
  resume(roomId: string, from: Holder): Promise<void> {
    if (this.#resting.has(roomId)) return Promise.resolve();
    const work =
      this.#underWay.get(roomId) ?? this.#try(roomId, from).finally(() => this.#underWay.delete(roomId));
    this.#underWay.set(roomId, work);
    return work;
  }

  async #try(roomId: string, from: Holder): Promise<void> {
    const { game, self, backend, log } = this.#host;
    if (isOpenHere(roomId)) return;
    const start = performance.now();
    const taken = await backend.take(roomId, from);
    if (taken === undefined) return;
    const stored = readLogs(taken.logs);
    if (stored === undefined) return this.#giveUp(roomId, "the store has no undamaged save of it");
    if (taken.tries > MAX_TRIES) return this.#giveUp(roomId, `it has failed to resume ${MAX_TRIES} times`);
    if (stored.damaged)
      log.warn({ room: roomId }, "part of the stored match is damaged; it goes on from what is whole");
    try {
      const revived = await revive(game, self.build, this.#host.opening(), stored);
      await resumeRoom(game.name, roomId, revived, revived.company.private);
      const ms = Math.round(performance.now() - start);
      const about = { room: roomId, ms, build: self.build, from: stored.checkpoint.lineage.build };
      if (revived.rewound) log.warn(about, "resumed a match from its last save; the play after that is lost");
      else log.info(about, "resumed a match");
      this.#host.resumed(revived.rewound ? "rewound" : "whole", ms);
    } catch (error) {
      const about = { room: roomId, err: error };
      log.error(
        about,
        `a match failed to resume, at try ${taken.tries} of ${MAX_TRIES}: ${messageOf(error)}`,
      );
      this.#resting.add(roomId);
      setTimeout(() => this.#resting.delete(roomId), BETWEEN_TRIES_MS).unref();
    }
  }

  #giveUp(roomId: string, why: string): void {
    this.#host.log.error({ room: roomId }, `a match has ended, since ${why}`);
    this.#host.keeper.remove(roomId);
    this.#host.resumed("failed", 0);
  }
}
