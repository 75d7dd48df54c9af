// Why rollback is right here. A tick is a pure function of the world and its frame, and the confirmed world
// equals the server's to the bit. So if the prediction for a patch's tick equals the patch, all that was
// predicted after it stands. If not, the client's own snapshot of that tick, with the confirmed values over
// it, is the server's state as far as this client may know it, and the unsettled commands lead on from there.

import { type Entity, isProvisional } from "../../shared/ecs/storage/entities.ts";
import type { SystemError } from "../../shared/ecs/fields/errors.ts";
import type { World } from "../../shared/ecs/world.ts";
import { Cause, isCausedBy } from "../../shared/game/cause.ts";
import { collectEffects, type RaisedEffect } from "../../shared/game/effect.ts";
import type { Game } from "../../shared/game/game.ts";
import { type PastFrame, setPastFrames, withFrame } from "../../shared/game/past.ts";
import { Simulation } from "../../shared/game/simulation.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import { guessPlayers } from "../../shared/game/visibility.ts";
import { SnapshotReader } from "../replication/snapshot-reader.ts";
import { compare, type Difference } from "./compare.ts";
import { seemsPlayer } from "./own.ts";
import { overlay, overlayValues, skipsRollback } from "./overlay.ts";
import type { Unsettled } from "../connection/unsettled.ts";

/** For how many predicted spawns the cause is kept after a rollback has replaced them. */
const REMEMBERED_SPAWNS = 1024;

export class Predictor {
  readonly simulation: Simulation;
  readonly world: World;
  /** Raised by the ticks that have run since they were last taken. */
  readonly effects: RaisedEffect[] = [];
  me: Entity = 0;
  /** Called before the last tick of each run, for the view, which blends from there. */
  beforeLastTick: (() => void) | undefined;
  readonly #confirmed: World;
  readonly #unsettled: Unsettled;
  readonly #unpredicted: SyncRule[];
  /** Oldest first. Only patch ticks are kept, since only they are compared or restored. */
  #history: SnapshotReader[];
  #past: readonly PastFrame[] = [];
  readonly #spawns = new Map<Entity, string>();

  constructor(game: Game, confirmed: World, unsettled: Unsettled, onError: (error: SystemError) => void) {
    this.simulation = new Simulation(game, {}, { predicting: true, onError });
    this.world = this.simulation.world;
    this.#confirmed = confirmed;
    this.#unsettled = unsettled;
    this.#unpredicted = game.synced.filter(skipsRollback);
    this.#history = [new SnapshotReader(this.world)];
    for (const world of [this.world, confirmed])
      guessPlayers(world, (_, entity) => seemsPlayer(game, this.me, world, entity));
    collectEffects(this.world, {
      push: (effect) => this.#mayHear(effect) && this.effects.push(effect) > 0,
      pop: () => this.effects.pop(),
    });
  }

  /** Keeps what a patch says of rewound components, since that is what the player aims at. */
  notePatch(): void {
    const { rewound, maxRewind } = this.simulation;
    if (rewound.length === 0 || this.#past.at(-1)?.tick === this.#confirmed.tick) return;
    this.#past = withFrame(this.#past, this.#confirmed, rewound, maxRewind);
  }

  /** Undefined if the client has no prediction for the confirmed tick. */
  differences(): Difference[] | undefined {
    const predicted = this.#history.findLast(({ tick }) => tick === this.#confirmed.tick);
    return predicted && compare(predicted, this.#confirmed, this.simulation.game.synced);
  }

  /** The prediction was right, so it goes on as it is. */
  accept(): void {
    this.#history = this.#history.filter(({ tick }) => tick >= this.#confirmed.tick);
    if (this.#unpredicted.length > 0) overlayValues(this.world, this.#confirmed, this.#unpredicted);
  }

  /** Goes back to the confirmed tick. What is not synced comes from the nearest snapshot before it. */
  rollBack(): void {
    const { world } = this;
    const confirmed = this.#confirmed;
    this.#rememberSpawns();
    world.restore(
      (this.#history.findLast(({ tick }) => tick <= confirmed.tick) ?? this.#history[0]).snapshot,
    );
    overlay(world, confirmed, this.simulation.game.synced);
    this.#history = [new SnapshotReader(world)];
    this.#unsettled.rewind();
    this.effects.length = 0;
  }

  runTo(target: number): void {
    const { world, simulation } = this;
    while (world.tick < target) {
      const tick = world.tick + 1;
      if (tick === target) this.beforeLastTick?.();
      const { frame, commands } = this.#unsettled.frameFor(tick, this.me);
      if (commands.length > 0 && this.#past.length > 0) setPastFrames(world, this.#past);
      const { outcomes } = simulation.step(frame);
      commands.forEach((command, i) => (command.predictedAt = outcomes[i] && tick));
      if (tick % simulation.game.patchTicks === 0) this.#history.push(new SnapshotReader(world));
    }
  }

  /** The cause by which a command must name `entity`, if its id means nothing to one of the two sides. */
  causeToName(entity: Entity): string | undefined {
    if (isProvisional(entity)) return this.world.get(entity, Cause)?.path ?? this.#spawns.get(entity) ?? "";
    return this.world.isAlive(entity) ? undefined : this.#confirmed.get(entity, Cause)?.path;
  }

  /** The client simulates other players too, and must not announce what the server will tell only them. */
  #mayHear({ type, entity, cause }: RaisedEffect): boolean {
    if (type.to !== "owner") return true;
    if (entity === 0) return isCausedBy(cause, this.me);
    return this.me !== 0 && this.simulation.sight.ownerOf(entity) === this.me;
  }

  #rememberSpawns(): void {
    for (const entity of this.world.holders(Cause)) {
      if (isProvisional(entity)) this.#spawns.set(entity, this.world.get(entity, Cause)?.path ?? "");
    }
    for (const oldest of this.#spawns.keys()) {
      if (this.#spawns.size <= REMEMBERED_SPAWNS) break;
      this.#spawns.delete(oldest);
    }
  }
}
