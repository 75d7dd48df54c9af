import type { Component } from "../ecs/storage/component.ts";
import { type Entity, isProvisional } from "../ecs/storage/entities.ts";
import { SystemError } from "../ecs/fields/errors.ts";
import { holdsEntities, mapRecordEntities } from "../ecs/fields/entity-references.ts";
import { setIdentity } from "../ecs/lifecycle/clone.ts";
import type { Scene } from "../ecs/reflect/scene-format.ts";
import type { loadScene } from "../ecs/reflect/scene.ts";
import type { WorldOptions } from "../ecs/world-options.ts";
import { World } from "../ecs/world.ts";
import { Cause, causeOfCommand, causes } from "./cause.ts";
import { CauseIndex } from "./cause-index.ts";
import {
  checkPayload,
  type Command,
  type CommandContext,
  type Outcome,
  type Refusal,
  refuse,
} from "./command.ts";
import { BY_CAUSE, type Frame, type FrameResult, type Join, type Order, type SeatedPlayer } from "./frame.ts";
import type { Game } from "./game.ts";
import { HeldInputs } from "./held-input.ts";
import type { InputValues } from "./input.ts";
import type { Input } from "./input-line.ts";
import { keepPast, pastFrames, setPastFrames, withFrame } from "./past.ts";
import { Predicting } from "./side.ts";
import { Sight } from "./sight.ts";
import type { SyncRule } from "./sync.ts";
import { guessPlayers, looksLikePlayer, NOBODY, Seated } from "./visibility.ts";

/** How long a command waits for an obstacle to end. Without it, one late cast would fail the next one too. */
export const MAX_WAIT_SECONDS = 0.1;
export const DEFAULT_MAX_REWIND_SECONDS = 0.5;

/** All that a match starts from, beside the game's code. It is plain data. */
export interface Opening extends Pick<WorldOptions, "tick" | "seed" | "secret"> {
  /** How far back lag compensation goes, in seconds. 0 turns it off. */
  readonly maxRewind?: number;
  readonly maxEntities?: number;
  /** Loaded before `startup`. */
  readonly scene?: Scene;
  /** The server's commands that run before `startup`, such as the one that loads the spells. */
  readonly commands?: readonly { readonly name: string; readonly payload: unknown }[];
}

export interface SimulationOptions extends Pick<WorldOptions, "trackWriters"> {
  /** Whether this is a client's predicted world. */
  readonly predicting?: boolean;
  readonly onError?: (error: SystemError) => void;
  /** An opening with a scene needs it. It is passed in so that a page does not download it. */
  readonly loadScene?: typeof loadScene;
}

/** A game's world, and the one way in which ticks are run on it: by a server, a client or a replay. */
export class Simulation {
  readonly game: Game;
  readonly world: World;
  readonly sight: Sight;
  readonly rewound: readonly SyncRule[];
  /** What loading the opening scene had to change, and what the world warned of as it started. */
  readonly warnings: readonly string[];
  /** In ticks. */
  maxRewind: number;
  /** Hears of each command, join and leave once it has been applied, for tools that watch a tick. */
  afterStep: ((name: string) => void) | undefined;
  /** Hears of each command that has made a secret roll. */
  onSecretRoll: ((type: Command) => void) | undefined;
  readonly #predicting: boolean;
  readonly #byCause: CauseIndex;
  readonly #held: HeldInputs | undefined;
  readonly #commands: Map<string, Command>;
  /** The cause of the command that is being applied. */
  #running: string | undefined;

  constructor(
    game: Game,
    opening: Opening = {},
    { predicting = false, onError, trackWriters, loadScene: load }: SimulationOptions = {},
  ) {
    const { tick, seed, secret } = opening;
    const world = (this.world = new World({ tickRate: game.tickRate, tick, seed, secret, trackWriters }));
    this.game = game;
    this.#predicting = predicting;
    this.#byCause = new CauseIndex(world);
    // A late command runs at another tick than predicted, so its clones are named by the command.
    setIdentity(world, Cause, ({ path }) => ({
      path: this.#byCause.freeChild(causes.child(path as string, "clone", this.#running ?? world.tick)),
    }));
    this.#commands = new Map(game.commands.map((type) => [type.name, type]));
    this.rewound = game.synced.filter((rule) => rule.rewind);
    this.maxRewind = world.time.ticks(opening.maxRewind ?? DEFAULT_MAX_REWIND_SECONDS);
    if (onError) world.onError = onError;
    const warnings: string[] = [];
    const { onWarning } = world;
    world.onWarning = (message) => void warnings.push(message);
    if (predicting) world.insertResource(Predicting);
    if (predicting) guessPlayers(world, (_, entity) => looksLikePlayer(game.input, world, entity));
    this.sight = new Sight(world, game, predicting);
    if (this.sight.hides && game.input.layout.types.some(holdsEntities))
      this.#held = new HeldInputs(world, game.input as Component, this.sight);
    world.storage.entities.provisional = predicting;
    world.storage.entities.limit = Math.min(opening.maxEntities ?? Infinity, world.storage.entities.limit);
    world.stepping.oncePerTick = true;
    world.register(...game.synced.map(({ type }) => type)).addPlugins(game.plugin);
    keepPast(world, this.rewound, game);
    opening.commands?.forEach((each, i) => this.#open(each.name, each.payload, i));
    if (opening.scene) warnings.push(...(load as typeof loadScene)(world, opening.scene).warnings);
    world.start();
    this.warnings = warnings;
    world.onWarning = onWarning;
  }

  /** Runs one tick. */
  step(frame: Frame): FrameResult {
    let result: FrameResult | undefined;
    this.advance(() => (result = this.apply(frame)));
    return result as FrameResult;
  }

  /** Runs what stepping allows, with `atStart` if a tick begins. Tells whether a tick ended. */
  advance(atStart: () => void): boolean {
    const { world } = this;
    const held = this.#held;
    if (!world.runTick(held ? () => (held.refresh(), atStart()) : atStart)) return false;
    if (
      !this.#predicting &&
      this.rewound.length > 0 &&
      this.maxRewind > 0 &&
      world.tick % this.game.patchTicks === 0
    ) {
      setPastFrames(world, withFrame(pastFrames(world), world, this.rewound, this.maxRewind));
    }
    return true;
  }

  /** Applies a frame between two ticks of a paused match. No system runs, and no command waits. */
  applyPaused(frame: Frame): FrameResult {
    this.#held?.refresh();
    return this.apply(frame, false);
  }

  /** A tick's first act. */
  apply({ leaves, joins, drops, returns, inputs, orders }: Frame, mayWait = true): FrameResult {
    const { world, game } = this;
    for (const entity of leaves) this.#leave(entity);
    const joined = joins.map((join) => this.#join(join));
    if (drops) this.#tellPresence("onDrop", drops);
    if (returns) this.#tellPresence("onReturn", returns);
    for (const { player, values } of inputs) {
      if (!world.has(player, game.input)) continue;
      world.set(player, game.input as Component, this.#held?.take(player, values) ?? values);
    }
    let waiting: Entity | undefined;
    const outcomes = orders.map((order) => {
      // A player's commands settle in the order sent, so one that waits holds back those after it.
      const outcome = order.player === waiting ? undefined : this.#run(order, mayWait);
      if (outcome === undefined) waiting = order.player;
      return outcome;
    });
    return { joined, outcomes };
  }

  /** Whether `viewer` may know of `entity`. */
  sees(viewer: Entity, entity: Entity): boolean {
    return this.sight.knows(viewer, entity);
  }

  /** An input's values, with the ids that the spawns which it names by cause have in this world now. */
  resolveInput({ values, causes: paths }: Input): InputValues {
    if (paths === undefined) return values;
    return mapRecordEntities(this.game.input.fields, values, (named) => this.#find(named, paths));
  }

  #find(named: Entity, paths: readonly string[] | undefined): Entity {
    return isProvisional(named) ? (this.#byCause.find(paths?.[named - BY_CAUSE] ?? "") ?? NOBODY) : named;
  }

  #open(name: string, payload: unknown, index: number): void {
    const type = this.#commands.get(name);
    if (type === undefined) throw new Error(`${this.game.name} has no command "${name}"`);
    const order = { player: 0, id: index, name, payload: checkPayload(type, payload), due: 0 };
    const refusal = type.run(this.#contextOf(order), order.payload);
    if (refusal) throw new Error(refusal.message);
  }

  /** Runs the game's code so that a throw changes nothing and ends nothing. Tells whether it went well. */
  #contain(role: string, name: string, work: () => void): boolean {
    const { storage } = this.world;
    storage.actor = name;
    try {
      storage.attempt(work);
      return true;
    } catch (error) {
      if (error !== UNDO) this.world.onError(new SystemError(role, name, this.world.tick, error));
      return false;
    } finally {
      storage.actor = "";
      this.afterStep?.(`${role} ${name}`);
    }
  }

  #join(join: Join): Entity {
    let entity = 0;
    const joined = this.#contain("the game's", "onJoin", () => {
      entity = this.world.spawn(this.game.input, Seated);
      this.game.definition.onJoin(this.world, { ...join, entity });
    });
    return joined ? entity : 0;
  }

  #tellPresence(name: "onDrop" | "onReturn", players: readonly SeatedPlayer[]): void {
    const { definition } = this.game;
    for (const player of players) {
      if (definition[name] && this.world.isAlive(player.entity))
        this.#contain("the game's", name, () => definition[name]?.(this.world, player));
    }
  }

  #leave(entity: Entity): void {
    const { world } = this;
    const { definition } = this.game;
    if (!world.isAlive(entity)) return;
    world.remove(entity, Seated);
    this.#held?.release(entity);
    // An entity that the game keeps must not run on with its last input.
    if (world.has(entity, this.game.input)) world.insert(entity, this.game.input);
    if (
      definition.onLeave &&
      this.#contain("the game's", "onLeave", () => definition.onLeave?.(world, entity))
    )
      return;
    this.#contain("the game's", "onLeave", () => world.despawn(entity));
  }

  #run(order: Order, mayWait: boolean): Outcome | undefined {
    const { world } = this;
    const { id, player } = order;
    const type = this.#commands.get(order.name) as Command;
    if (player !== 0 && !world.isAlive(player))
      return { id, ok: false, reason: "dead", message: "You have no entity." };
    let refusal: Refusal = FAILED;
    const { secretRolls } = world.random;
    this.#running = causeOfCommand(player, id);
    const applied = this.#contain("command", type.name, () => {
      const given = type.run(this.#contextOf(order), this.#resolve(type, order));
      if (!given) return;
      refusal = given;
      throw UNDO;
    });
    if (world.random.secretRolls > secretRolls) this.onSecretRoll?.(type);
    this.#running = undefined;
    if (applied) return { id, ok: true, tick: world.tick };
    const { reason, message, readyAt = 0 } = refusal;
    if (mayWait && readyAt > world.tick && readyAt <= order.due + world.time.ticks(MAX_WAIT_SECONDS))
      return undefined;
    return { id, ok: false, reason, message };
  }

  /** Finds the spawns that a payload names by cause. A hidden entity and a dead one both become `NOBODY`. */
  #resolve(type: Command, { payload, player, causes: paths, trusted }: Order): Record<string, unknown> {
    const hides = this.game.definition.visible !== undefined && !trusted;
    if (paths === undefined && !hides) return payload;
    return mapRecordEntities(type.fields, payload, (named) => {
      const entity = this.#find(named, paths);
      return hides && !this.sight.sees(player, entity) ? NOBODY : entity;
    });
  }

  #contextOf({ player, id, seen = Infinity }: Order): CommandContext {
    const { world } = this;
    const cause = causeOfCommand(player, id);
    let spawned = 0;
    return {
      world,
      player,
      cause,
      seen: Math.min(world.tick, Math.max(seen, world.tick - this.maxRewind)),
      // Negative steps keep these apart from the causes that the command derives itself.
      spawn: (...bundles) => world.spawn(Cause({ path: causes.child(cause, -++spawned) }), bundles),
    };
  }
}

/** Thrown to take back what a refused command changed. */
const UNDO = Symbol("undo");
const FAILED = refuse("error", "The command failed on the server, and was undone.");
