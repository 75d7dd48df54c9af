import { compare } from "../../client-sdk/prediction/compare.ts";
import { overlay } from "../../client-sdk/prediction/overlay.ts";
import { isProvisional } from "../../shared/ecs/storage/entities.ts";
import type { Part } from "../../shared/ecs/storage/part.ts";
import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import { eachSlot } from "../../shared/ecs/storage/component-store.ts";
import { World } from "../../shared/ecs/world.ts";
import type { Frame } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import { pastFrames, setPastFrames } from "../../shared/game/past.ts";
import { Predicting } from "../../shared/game/side.ts";
import { type Opening, Simulation } from "../../shared/game/simulation.ts";
import { hashSynced } from "../../shared/protocol/synced-checksum.ts";
import { type Fault, faultOf, type Mismatch, partName } from "./fault.ts";
import { opened } from "./mismatch.ts";
import { firstParting, Tracer } from "./trace.ts";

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
  readonly #knowing: Simulation;
  readonly #joiner: Simulation;
  readonly #joinerAtStart: Snapshot;
  readonly #confirmed = new World();
  readonly #empty = this.#confirmed.snapshot();

  constructor(game: Game, { secret, maxRewind }: Opening) {
    // With the secret seed, or each secret roll would be a difference.
    const client = (): Simulation =>
      new Simulation(game, { secret, maxRewind }, { predicting: true, onError() {} });
    this.#game = game;
    this.#knowing = client();
    this.#knowing.world.storage.entities.provisional = false;
    this.#joiner = client();
    this.#joinerAtStart = this.#joiner.world.snapshot();
  }

  /** `before` is the server's world as the tick of `served` began. */
  check(before: Snapshot, served: Frame): Fault | undefined {
    const frame = {
      ...served,
      joins: [],
      leaves: [],
      orders: served.orders.filter(({ trusted }) => !trusted),
    };
    const run = (): void => {
      this.#reset(before);
      this.#rebuildJoiner();
      this.#knowing.step(frame);
      this.#joiner.step(frame);
    };
    try {
      run();
    } catch (error) {
      const { message } = error as Error;
      throw new Error(`On a client that has only synced state, ${message}`, { cause: error });
    }
    if (!this.#mismatch(this.#knowing.world, this.#joiner.world)) return undefined;

    const tracers = [new Tracer(this.#knowing), new Tracer(this.#joiner)];
    run();
    const [knowing, joiner] = tracers.map((tracer) => tracer.finish());
    const parting = firstParting(knowing, joiner, (a, b) => this.#mismatch(opened(a), opened(b)));
    if (!parting) throw new Error(`tick ${before.tick + 1} gives another result each time that it is run`);
    const { step, difference } = parting;
    const runs = ["with all of the server's state", "with synced state alone"] as const;
    return faultOf(before.tick + 1, step.name, difference, runs, this.#causeOf(difference, before, frame));
  }

  #reset(before: Snapshot): void {
    this.#knowing.world.restore(before);
    this.#knowing.world.insertResource(Predicting);
  }

  #rebuildJoiner(): void {
    const [server, confirmed, { world }] = [this.#knowing.world, this.#confirmed, this.#joiner];
    const { entities } = confirmed.storage;
    confirmed.restore(this.#empty);
    confirmed.time.advance(server.tick);
    for (const { type } of this.#game.synced) {
      const [from, to] = [server.storage.store(type), confirmed.storage.store(type)];
      eachSlot(from, (slot) => {
        const entity = server.storage.entities.ids[slot];
        if (entity !== 0 && !entities.isAlive(entity)) entities.claim(entity);
        to.put(slot, from.cells(slot));
      });
    }
    world.restore(this.#joinerAtStart);
    overlay(world, confirmed, this.#game.synced);
    setPastFrames(world, pastFrames(server));
  }

  #mismatch(knowing: World, joiner: World): Mismatch | undefined {
    const [found] = compare(joiner, knowing, this.#game.synced);
    if (found === undefined) return undefined;
    const { entity, component, field, predicted, confirmed } = found;
    return { entity, field: field ? `${component}.${field}` : component, values: [confirmed, predicted] };
  }

  /** Takes each unsynced part from the client that knows all, to see which of them its result depends on. */
  #causeOf({ entity }: Mismatch, before: Snapshot, frame: Frame): string {
    const { world } = this.#knowing;
    const { synced } = this.#game;
    const resultWithout = (part?: Part): number | undefined => {
      this.#reset(before);
      const { parts, saved } = this.#joinerAtStart;
      part?.load(
        part.key.startsWith("#") ? undefined : saved[parts.findIndex(({ key }) => key === part.key)],
      );
      try {
        this.#knowing.step(frame);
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
