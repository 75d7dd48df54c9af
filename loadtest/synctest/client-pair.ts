import { overlay } from "../../client-sdk/prediction/overlay.ts";
import { eachSlot } from "../../shared/ecs/storage/component-store.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import { World } from "../../shared/ecs/world.ts";
import type { Frame } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import { pastFrames, setPastFrames } from "../../shared/game/past.ts";
import { Predicting } from "../../shared/game/side.ts";
import { type Opening, Simulation } from "../../shared/game/simulation.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import type { Mismatch } from "./fault.ts";
import { opened } from "./mismatch.ts";
import { firstParting, Tracer } from "./trace.ts";

/** Whether the joiner is sent a component of an entity. */
export type Sent = (entity: Entity, rule: SyncRule) => boolean;

/** The part of the server's frame that clients run too. */
export function predictedPart(game: Game, { inputs, orders }: Frame): Frame {
  const unpredicted = game.commands.filter(({ predict }) => predict === false).map(({ name }) => name);
  const predicted = orders.filter(({ trusted, name }) => !trusted && !unpredicted.includes(name));
  return { leaves: [], joins: [], inputs, orders: predicted };
}

/** Two clients that run the same tick: one knows all that the server does, and one has just joined. */
export class ClientPair {
  readonly knowing: Simulation;
  readonly joiner: Simulation;
  readonly joinerAtStart: Snapshot;
  readonly #game: Game;
  readonly #confirmed = new World();
  readonly #empty = this.#confirmed.snapshot();

  constructor(game: Game, { secret, maxRewind }: Opening) {
    // With the secret seed, or each secret roll would be a difference.
    const client = (): Simulation =>
      new Simulation(game, { secret, maxRewind }, { predicting: true, onError() {} });
    this.#game = game;
    this.knowing = client();
    this.knowing.world.storage.entities.provisional = false;
    this.joiner = client();
    this.joinerAtStart = this.joiner.world.snapshot();
  }

  /** Puts the client that knows all at `before`, the server's world as a tick began. */
  reset(before: Snapshot): void {
    this.knowing.world.restore(before);
    this.knowing.world.insertResource(Predicting);
  }

  run(before: Snapshot, frame: Frame, sent?: Sent): void {
    this.reset(before);
    this.#rebuildJoiner(sent);
    this.knowing.step(frame);
    this.joiner.step(frame);
  }

  /** Runs a tick again, to find the step after which the two first differ. */
  parting(
    run: () => void,
    differ: (knowing: World, joiner: World) => Mismatch | undefined,
  ): { system: string; mismatch: Mismatch } {
    const tracers = [new Tracer(this.knowing), new Tracer(this.joiner)];
    run();
    const [knowing, joiner] = tracers.map((tracer) => tracer.end());
    const parting = firstParting(knowing, joiner, (a, b) => differ(opened(a), opened(b)));
    if (!parting)
      throw new Error(`tick ${this.knowing.world.tick} gives another result each time that it is run`);
    return { system: parting.step.name, mismatch: parting.difference };
  }

  #rebuildJoiner(sent: Sent | undefined): void {
    const [server, confirmed, { world }] = [this.knowing.world, this.#confirmed, this.joiner];
    const { entities } = confirmed.storage;
    confirmed.restore(this.#empty);
    confirmed.time.advance(server.tick);
    for (const rule of this.#game.synced) {
      const [from, to] = [server.storage.store(rule.type), confirmed.storage.store(rule.type)];
      eachSlot(from, (slot) => {
        const entity = server.storage.entities.ids[slot];
        if (entity !== 0 && sent && !sent(entity, rule)) return;
        if (entity !== 0 && !entities.isAlive(entity)) entities.claim(entity);
        to.put(slot, from.cells(slot));
      });
    }
    world.restore(this.joinerAtStart);
    overlay(world, confirmed, this.#game.synced);
    world.time.virtual.paused = server.time.virtual.paused;
    setPastFrames(world, pastFrames(server));
  }
}
