import { compare } from "../../client-sdk/prediction/compare.ts";
import { isProvisional } from "../../shared/ecs/storage/entities.ts";
import type { Part } from "../../shared/ecs/storage/part.ts";
import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Frame } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import { hashSynced } from "../../shared/protocol/synced-checksum.ts";
import { type ClientPair, predictedPart } from "./client-pair.ts";
import { type Fault, faultOf, type Mismatch, mismatchIn, partName } from "./fault.ts";

/** A client has these, though they are no synced type. */
const KNOWN_TO_CLIENTS = ["#entities", "#clock", "#secret", "#past", "#predicting"];
const NO_CAUSE =
  "A client cannot match this spawn to the server's. Give it a Cause, or spawn it in a system with runIf: onServer.";

/**
 * Runs each tick on two clients: one that knows all that the server does, and one that has just joined. Neither
 * runs the server's own systems, so they can differ only by what a predicted one reads and no patch brings.
 */
export class RebuildCheck {
  readonly #game: Game;
  readonly #pair: ClientPair;

  constructor(game: Game, pair: ClientPair) {
    this.#game = game;
    this.#pair = pair;
  }

  /** `before` is the server's world as the tick of `served` began. */
  check(before: Snapshot, served: Frame): Fault | undefined {
    const frame = predictedPart(this.#game, served);
    const pair = this.#pair;
    const run = (): void => pair.run(before, frame);
    try {
      run();
    } catch (error) {
      const { message } = error as Error;
      throw new Error(`On a client that has only synced state, ${message}`, { cause: error });
    }
    if (!this.#mismatch(pair.knowing.world, pair.joiner.world)) return undefined;

    const { system, mismatch } = pair.parting(run, (a, b) => this.#mismatch(a, b));
    const runs = ["with all of the server's state", "with synced state alone"] as const;
    return faultOf(before.tick + 1, system, mismatch, runs, this.#causeOf(mismatch, before, frame));
  }

  #mismatch(knowing: World, joiner: World): Mismatch | undefined {
    const [found] = compare(joiner, knowing, this.#game.synced);
    return found && mismatchIn(found);
  }

  /** Takes each unsynced part from the client that knows all, to see which of them its result depends on. */
  #causeOf({ entity }: Mismatch, before: Snapshot, frame: Frame): string {
    const { world } = this.#pair.knowing;
    const { synced } = this.#game;
    const resultWithout = (part?: Part): number | undefined => {
      this.#pair.reset(before);
      const { parts, saved } = this.#pair.joinerAtStart;
      part?.load(
        part.key.startsWith("#") ? undefined : saved[parts.findIndex(({ key }) => key === part.key)],
      );
      try {
        this.#pair.knowing.step(frame);
        return synced.reduce((sum, rule) => (sum + hashSynced(world, rule)) | 0, 0);
      } catch {
        return undefined;
      }
    };
    const whole = resultWithout();
    const known = [...KNOWN_TO_CLIENTS, ...synced.map(({ type }) => type.name)];
    const needed = world.storage.parts.filter(
      (part) => !known.includes(part.key) && resultWithout(part) !== whole,
    );
    if (needed.length > 0) {
      const names = [...new Set(needed.map(({ key }) => partName(key)))].join(" and ");
      return `It relies on ${names}, which no client is sent. Keep that in a synced type, or give the system runIf: onServer.`;
    }
    if (isProvisional(entity)) return NO_CAUSE;
    return "It relies on something that no client is sent, such as the id of a new entity, or the order of two.";
  }
}
