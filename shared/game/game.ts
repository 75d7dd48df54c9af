import { component, type ComponentType, type Mutable, type StoredType } from "../ecs/storage/component.ts";
import type { Entity } from "../ecs/storage/entities.ts";
import { checkFields, type Fields, type Values } from "../ecs/fields/field.ts";
import { checkName } from "../ecs/fields/layout.ts";
import { Seed } from "../ecs/schedule/random.ts";
import { DEFAULT_TICK_RATE } from "../ecs/world-options.ts";
import type { Plugin, World } from "../ecs/world.ts";
import { Cause } from "./cause.ts";
import type { Command } from "./command.ts";
import type { SeatedPlayer } from "./frame.ts";
import type { EffectType, ServerEffect } from "./effect.ts";
import { type Budget, checkBudget, withHiding } from "./interest.ts";
import { Lag } from "./lag.ts";
import type { Bot, MatchHooks } from "./match.ts";
import { sync, type SyncRule } from "./sync.ts";
import { type Interest, Owner } from "./visibility.ts";
import { checkGameKeys } from "./check-options.ts";

const DEFAULT_PATCH_RATE = 20;
const DEFAULT_MAX_PLAYERS = 16;
const MAX_EVEN_LATENCY = 0.25;

const NoInput = component("NoInput");

/** A plugin that also lists what is sent over the network: synced types, commands and effects. */
export interface GamePlugin extends Plugin {
  readonly plugins?: readonly GamePlugin[];
  /**
   * The components and resources that clients get. All others stay on the server. If the game and a plugin
   * both list a type, the game's rule wins.
   */
  readonly sync?: readonly (StoredType | SyncRule)[];
  /** The commands that can be sent or issued. */
  readonly commands?: readonly Command[];
  /** The effects that can be raised. */
  readonly effects?: readonly EffectType[];
  /**
   * Effects that a client never predicts, such as a death. They arrive from the server, so they are never
   * cancelled.
   */
  readonly serverEffects?: readonly (EffectType | ServerEffect)[];
  /**
   * Picks entities that a player sees at their predicted position, in addition to its own: a ball, a nearby
   * coin, or the platform that it stands on. It runs on the client, and its answer may change at any time.
   * Children follow their parent.
   */
  readonly predicted?: Interest;
  /**
   * Return true to hide a top-level entity from a viewer, even if the game's `visible` allows it. A game with
   * such a plugin counts as a game that hides entities.
   */
  readonly hides?: Interest;
  /**
   * Prepares a client's confirmed world for the plugin's read-only functions. `build` does not run on that
   * world.
   */
  attach?(world: World): void;
}

/** The player that `onJoin` is called for. */
export interface Joining<Options extends Fields = Fields> {
  /** The player's new entity. So far it has only the input component. */
  readonly entity: Entity;
  readonly sessionId: string;
  /** The player's join options, checked against the game's `joinOptions`. */
  readonly options: Readonly<Values<Options>>;
  readonly bot: boolean;
}

/** Tells the command line where a game's files are. */
export interface GameFiles {
  /** Set it to `import.meta.url`. The folders are relative to it. */
  readonly base: string;
  /** The folder of spell files. */
  readonly spells?: string;
  /** The folder of the web page. It must have an `index.html`. */
  readonly page?: string;
}

/** The argument of `defineGame`. */
export interface GameDefinition<Input extends Fields, Options extends Fields> extends GamePlugin {
  /** The game's name, which is also the name of its room. */
  readonly name: string;
  /** Simulation steps per second. The default is 60. */
  readonly tickRate?: number;
  /**
   * State updates that clients get per second. The default is 20. It is rounded so that patches fall on
   * ticks.
   */
  readonly patchRate?: number;
  /** Seats in one room. The default is 16. */
  readonly maxPlayers?: number;
  /**
   * Whether a client may join without an entity. Unless you set `maxSpectators`, a spectator takes a player's
   * seat.
   */
  readonly spectators?: boolean;
  /** Seats for spectators, in addition to `maxPlayers`. Setting it turns on `spectators`. */
  readonly maxSpectators?: number;
  /**
   * The order in which players' commands run within a tick: by entity, or in a seeded random order that
   * changes every tick.
   */
  readonly commandOrder?: "entity" | "shuffled";
  /** Sends each input on to the other clients as soon as it arrives, without waiting for its tick. */
  readonly relayInputs?: boolean;
  /**
   * Needs `relayInputs`. Lets a client with low latency run up to this many seconds further ahead, to make
   * the match fairer for a client with high latency.
   */
  readonly evenLatency?: number;
  /** The component that holds each player's input. It is synced automatically. */
  readonly input?: ComponentType<Input> & Mutable;
  /**
   * Which entities are drawn at their predicted position, for components that set no `predict`. The default
   * is "own".
   */
  readonly predict?: "own" | "all";
  /**
   * Decides which entities each client gets, for fog of war or an area of interest. It is called only for
   * top-level entities, and never for the viewer's own.
   */
  readonly visible?: Interest;
  /** Limits how many of its visible entities each client gets. */
  readonly budget?: Budget;
  /**
   * The fields that a client may pass to `onJoin`. They are checked like a command's payload. Other options
   * do not reach `onJoin`.
   */
  readonly joinOptions?: Options;
  /** Gives a new player its components. It runs only on the server, during a tick. */
  onJoin(world: World, player: Joining<Options>): void;
  /**
   * Called when a player loses its connection. The player keeps its seat. Like `onJoin`, it runs only on the
   * server, during a tick.
   */
  onDrop?(world: World, player: SeatedPlayer): void;
  /** Called when a dropped player reconnects. If the player does not return in time, `onLeave` runs instead. */
  onReturn?(world: World, player: SeatedPlayer): void;
  /** Called when a player leaves for good. By default, the player's entity is despawned. */
  onLeave?(world: World, entity: Entity): void;
  /** Plays the game, for `match.addBot`, tests and load tests. */
  readonly bot?: Bot<NoInfer<Input>>;
  /** Server code that runs between ticks. */
  readonly hooks?: MatchHooks;
  readonly files?: GameFiles;
}

/** What `defineGame` returns. Pass the same object to the server, the client and the tests. */
export interface Game<Input extends Fields = Fields> {
  readonly kind: "game";
  readonly name: string;
  readonly tickRate: number;
  readonly maxPlayers: number;
  readonly input: ComponentType<Input>;
  /** The game and its plugins as one plugin, for a plain `World`. */
  readonly plugin: Plugin;
  /** @internal Each after those that it needs, and the game itself last. */
  readonly plugins: readonly GamePlugin[];
  /** @internal Ticks from one patch to the next. Patches fall on its multiples. */
  readonly patchTicks: number;
  /** @internal By name, so that the order is the same however the game was put together. */
  readonly synced: readonly SyncRule[];
  /** @internal The rules of `synced` that say `follows`. */
  readonly followers: readonly SyncRule[];
  /** @internal The `predicted` rules of the game and its plugins. An entity needs to pass only one. */
  readonly predicted: readonly Interest[];
  /** @internal */
  readonly commands: readonly Command[];
  /** @internal */
  readonly effects: readonly EffectType[];
  /** @internal */
  readonly definition: GameDefinition<Fields, Fields>;
}

/** Each plugin after those that it needs, and once. */
function flatten(plugin: GamePlugin, into: GamePlugin[] = []): GamePlugin[] {
  if (into.some(({ name }) => name === plugin.name)) return into;
  for (const inner of plugin.plugins ?? []) flatten(inner, into);
  if (into.some(({ name }) => name === plugin.name))
    throw new Error(`"${plugin.name}" has a plugin of the same name`);
  into.push(plugin);
  return into;
}

/** Sorted by name. Where `typeOf` gives the same thing twice, the later item wins. */
function byName<T>(role: string, items: readonly T[], typeOf: (item: T) => { name: string }): T[] {
  const found = new Map<string, T>();
  for (const item of items) {
    const { name } = typeOf(item);
    const known = found.get(name);
    if (known && typeOf(known) !== typeOf(item))
      throw new Error(`two ${role} are named "${name}"; rename one`);
    found.set(name, item);
  }
  return [...found.keys()].sort().map((name) => found.get(name) as T);
}

function syncRules(plugins: GamePlugin[], input: StoredType, predict: "own" | "all"): SyncRule[] {
  const listed = [Seed, Cause, Owner, input, ...plugins.flatMap((plugin) => plugin.sync ?? [])];
  if (listed.some((item) => (item as SyncRule | undefined)?.rewind === true)) listed.unshift(Lag);
  const given = listed.map((item) => (typeof item === "object" && "interpolate" in item ? item : sync(item)));
  // Each side of a link implies the other.
  for (const relation of new Set(given.map(({ type }) => type.relation))) {
    const side = relation && given.filter(({ type }) => type.relation === relation).at(-1);
    if (side) given.push({ ...side, type: relation.link }, { ...side, type: relation.list });
  }
  const rules = byName("synced types", given, ({ type }) => type);
  return rules.map((rule) => ({ ...rule, predict: rule.predict ?? predict }));
}

function checkSeating(
  definition: Pick<Game["definition"], "maxSpectators" | "commandOrder" | "relayInputs" | "evenLatency">,
): void {
  const { maxSpectators = 0, commandOrder = "entity", relayInputs, evenLatency = 0 } = definition;
  if (typeof evenLatency !== "number" || !(evenLatency >= 0 && evenLatency <= MAX_EVEN_LATENCY))
    throw new Error(`evenLatency is from 0 to ${MAX_EVEN_LATENCY} seconds, got ${evenLatency}`);
  if (evenLatency > 0 && !relayInputs) throw new Error("evenLatency needs relayInputs: true");
  if (!Number.isInteger(maxSpectators) || maxSpectators < 0)
    throw new Error(`maxSpectators must be a whole number from 0 up, got ${maxSpectators}`);
  if (commandOrder !== "entity" && commandOrder !== "shuffled")
    throw new Error(`commandOrder is "entity" or "shuffled", got ${JSON.stringify(commandOrder)}`);
}

/**
 * Defines a game: its rules, and what is sent over the network. The server and the client share the result.
 * Throws if the definition is not valid.
 *
 * @example
 * ```ts
 * import { component, defineGame, field, query, sync, system, write } from "rollcast";
 *
 * const Input = component("Input", { x: field.f32.range(-1, 1) });
 * const Position = component("Position", { x: field.f32 });
 *
 * const walk = system("walk", { players: query({ input: Input, at: write(Position) }) }, ({ players }) => {
 *   for (const { input, at } of players) at.x += input.x * 0.1;
 * });
 *
 * export default defineGame({
 *   name: "walkers",
 *   input: Input,
 *   sync: [sync(Position, { interpolate: true })],
 *   build: (world) => world.addSystems("update", walk),
 *   onJoin: (world, { entity }) => world.insert(entity, Position),
 * });
 * ```
 */
export function defineGame<
  Input extends Fields = Record<never, never>,
  Options extends Fields = Record<never, never>,
>(definition: GameDefinition<Input, Options>): Game<Input> {
  const { name, tickRate = DEFAULT_TICK_RATE, maxPlayers = DEFAULT_MAX_PLAYERS } = definition;
  const { patchRate = DEFAULT_PATCH_RATE, input = NoInput } = definition;
  checkName("game", typeof name === "string" ? name.replaceAll("-", "_") : name);
  checkFields(`${name}'s join options`, definition.joinOptions ?? {});
  for (const [key, value] of Object.entries({ tickRate, patchRate, maxPlayers })) {
    if (!Number.isInteger(value) || value < 1)
      throw new Error(`${key} must be a whole number above 0, got ${value}`);
  }
  checkSeating(definition);
  checkGameKeys(definition as unknown as Game["definition"]);
  if (typeof definition.onJoin !== "function")
    throw new Error(`${name} needs onJoin, to give each player its components`);
  if (definition.budget !== undefined) checkBudget(definition.budget, definition.visible);
  const { predicted } = definition;
  if (predicted !== undefined && (typeof predicted !== "function" || "layout" in predicted))
    throw new Error(`"predicted" of ${name} must be a function, such as interest.radius(Position, 5)`);
  const plugins = flatten(definition);
  const synced = syncRules(plugins, input, definition.predict ?? "own");
  const all = <T extends { name: string }>(
    role: string,
    of: (plugin: GamePlugin) => readonly T[] | undefined,
  ): T[] =>
    byName(
      role,
      plugins.flatMap((plugin) => of(plugin) ?? []),
      (item) => item,
    );
  return {
    kind: "game",
    name,
    tickRate,
    maxPlayers,
    input: input as ComponentType<Input>,
    plugin: {
      ...definition,
      build(world) {
        // A room's world knows them all, so a scene that it saved may name any.
        world.register(...synced.map(({ type }) => type));
        definition.build?.(world);
      },
    },
    plugins,
    patchTicks: Math.max(1, Math.round(tickRate / patchRate)),
    synced,
    followers: synced.filter((rule) => rule.follows !== undefined),
    predicted: plugins.flatMap(({ predicted }) => (typeof predicted === "function" ? [predicted] : [])),
    commands: all("commands", (plugin) => plugin.commands),
    effects: all("effects", (plugin) => [
      ...(plugin.effects ?? []),
      ...(plugin.serverEffects ?? []).map((each) => (each.kind === "effect" ? each : each.type)),
    ]),
    definition: withHiding(definition as unknown as GameDefinition<Fields, Fields>, plugins),
  };
}
