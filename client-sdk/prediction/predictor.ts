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
import { type PastFrame, pastFrames, setPastFrames, withFrame } from "../../shared/game/past.ts";
import { Simulation } from "../../shared/game/simulation.ts";
import { guessPlayers } from "../../shared/game/visibility.ts";
import { SyncedState } from "../replication/synced-state.ts";
import { checkpoint } from "../replication/tables.ts";
import { Comparison } from "./compare.ts";
import { warnOfGuess } from "./guess-warning.ts";
import { seemsPlayer } from "./own.ts";
import { overlay } from "./overlay.ts";
import { Verdict } from "./verdict.ts";
import type { Unsettled } from "../connection/unsettled.ts";

/** For how many predicted spawns the cause is kept after a rollback has replaced them. */
const REMEMBERED_SPAWNS = 1024;
/** How many patches are kept of a burst that arrives between two looks. */
const MAX_PATCHES = 64;

interface Kept {
  readonly state: SyncedState;
  readonly restore: () => void;
}

export class Predictor {
  readonly simulation: Simulation;
  readonly world: World;
  /** Raised by the ticks that have run since they were last taken. */
  readonly effects: RaisedEffect[] = [];
  me: Entity = 0;
  /** Called before the last tick of each run, for the view, which blends from there. */
  beforeLastTick: (() => void) | undefined;
  /** The confirmed state that the present last took in, and then those of the patches since. */
  patches: SyncedState[];
  readonly #confirmed: World;
  readonly #unsettled: Unsettled;
  /** Oldest first. Only patch ticks are kept, since only they are compared or restored. */
  #history: Kept[];
  /** The verdict on the last patch, if that was accepted. */
  #accepted: Verdict | undefined;
  /** The tick of the last effect that the prediction raised. */
  #raisedAt = -Infinity;
  #past: readonly PastFrame[] = [];
  readonly #spawns = new Map<Entity, string>();

  constructor(game: Game, confirmed: World, unsettled: Unsettled, onError: (error: SystemError) => void) {
    this.simulation = new Simulation(game, {}, { predicting: true, onError });
    this.world = this.simulation.world;
    this.simulation.onSecretRoll = (type) => warnOfGuess(this.world, type);
    this.#confirmed = confirmed;
    this.#unsettled = unsettled;
    this.#history = [this.#keep()];
    this.patches = [new SyncedState(confirmed, game.synced)];
    for (const world of [this.world, confirmed])
      guessPlayers(world, (_, entity) => seemsPlayer(game, this.me, world, entity));
    const waiting = game.plugins.flatMap((plugin) => plugin.serverEffects ?? []);
    const waits = (effect: RaisedEffect): boolean =>
      waiting.some((each) =>
        each.kind === "effect"
          ? each === effect.type
          : each.type === effect.type && each.when(this.world, effect),
      );
    collectEffects(this.world, {
      push: (effect) => this.#mayHear(effect) && !waits(effect) && this.effects.push(effect) > 0,
      pop: () => this.effects.pop(),
    });
  }

  /** Keeps a patch for the next look, and its rewound components for longer, since the player aims at those. */
  notePatch(): void {
    const { game, rewound, maxRewind } = this.simulation;
    if (this.patches.length > MAX_PATCHES) this.patches.splice(1, 1);
    this.patches.push(new SyncedState(this.#confirmed, game.synced));
    if (rewound.length === 0 || this.#past.at(-1)?.tick === this.#confirmed.tick) return;
    this.#past = withFrame(this.#past, this.#confirmed, rewound, maxRewind);
  }

  present(): SyncedState {
    return new SyncedState(this.world, this.simulation.game.synced);
  }

  /** The predicted patch ticks, from the confirmed one on. */
  kept(): SyncedState[] {
    return this.#history.map(({ state }) => state);
  }

  /** Undefined if the client has no prediction for the confirmed tick. */
  judge(): Verdict | undefined {
    const { me, world, patches } = this;
    const [base, confirmed] = [patches[0], patches[patches.length - 1]];
    const predicted = this.#history.findLast(({ state }) => state.tick === confirmed.tick)?.state;
    if (predicted === undefined) return undefined;
    const { game } = this.simulation;
    const raised = this.#raisedAt > base.tick;
    return new Verdict(new Comparison(predicted, confirmed), {
      game,
      me,
      world,
      base,
      last: this.#accepted,
      raised,
    });
  }

  /** The prediction had no fault, so it goes on, with the patch's news. Gives false if it must roll back after all. */
  accept(verdict: Verdict): boolean {
    if (!verdict.takeNews(this.world, this.#confirmed)) return false;
    this.#history = this.#history.filter(({ state }) => state.tick >= this.#confirmed.tick);
    this.patches = this.patches.slice(-1);
    this.#accepted = verdict;
    return true;
  }

  /** Goes back to the confirmed tick. What is not synced comes from the nearest snapshot before it. */
  rollBack(): void {
    const { world } = this;
    const confirmed = this.#confirmed;
    this.#rememberSpawns();
    (this.#history.findLast(({ state }) => state.tick <= confirmed.tick) ?? this.#history[0]).restore();
    overlay(world, confirmed, this.simulation.game.synced);
    world.time.virtual.paused = confirmed.time.virtual.paused;
    this.#history = [this.#keep()];
    this.patches = this.patches.slice(-1);
    this.#accepted = undefined;
    this.#unsettled.rewind();
    this.effects.length = 0;
  }

  runTo(target: number): void {
    const { world, simulation } = this;
    while (world.tick < target) {
      const tick = world.tick + 1;
      if (tick === target) this.beforeLastTick?.();
      const { frame, commands } = this.#unsettled.frameFor(tick, this.me, simulation);
      if (this.#past.length > 0 && pastFrames(world) !== this.#past) setPastFrames(world, this.#past);
      const { outcomes } = simulation.step(this.#unsettled.relayed.addTo(frame, tick));
      commands.forEach((command, i) => (command.predictedAt = outcomes[i] && tick));
      if (tick % simulation.game.patchTicks === 0) this.#history.push(this.#keep());
      this.#raisedAt = this.effects.at(-1)?.tick ?? this.#raisedAt;
    }
  }

  /** The cause by which a command must name `entity`, if its id means nothing to one of the two sides. */
  causeToName(entity: Entity): string | undefined {
    if (isProvisional(entity)) return this.world.get(entity, Cause)?.path ?? this.#spawns.get(entity) ?? "";
    return this.world.isAlive(entity) ? undefined : this.#confirmed.get(entity, Cause)?.path;
  }

  #keep(): Kept {
    return { state: this.present(), restore: checkpoint(this.world) };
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
