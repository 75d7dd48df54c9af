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

/** A plugin that also says what crosses the network. */
export interface GamePlugin extends Plugin {
  readonly plugins?: readonly GamePlugin[];
  /** What is not listed stays on the server. A game's rule for a type wins over its plugins'. */
  readonly sync?: readonly (StoredType | SyncRule)[];
  readonly commands?: readonly Command[];
  readonly effects?: readonly EffectType[];
  /** Effects that wait for the server, such as a death. A client never predicts them, so none is cancelled. */
  readonly serverEffects?: readonly (EffectType | ServerEffect)[];
  /**
   * Chooses entities that a player sees predicted, beside its own: a ball, a coin nearby, the platform under it.
   * It runs on the client, and may change its answer at any time. Children go with their parent.
   */
  readonly predicted?: Interest;
  /** Keeps a top entity from a viewer, whatever the game's `visible` says. With it, the game is one that hides entities. */
  readonly hides?: Interest;
  /** Prepares a client's confirmed world, which is never built, for the plugin's functions that only read. */
  attach?(world: World): void;
}

export interface Joining<Options extends Fields = Fields> {
  /** It has the input component, and nothing else yet. */
  readonly entity: Entity;
  readonly sessionId: string;
  readonly options: Readonly<Values<Options>>;
  readonly bot: boolean;
}

/** Where the command line finds a game's files. */
export interface GameFiles {
  /** `import.meta.url`. The folders are relative to it. */
  readonly base: string;
  readonly spells?: string;
  /** Holds an `index.html`. */
  readonly page?: string;
}

export interface GameDefinition<Input extends Fields, Options extends Fields> extends GamePlugin {
  /** Also the name of its room. */
  readonly name: string;
  readonly tickRate?: number;
  /** Patches a second, rounded so that they fall on ticks. */
  readonly patchRate?: number;
  readonly maxPlayers?: number;
  /** Whether a client may join without an entity. Without `maxSpectators`, it takes a player's seat. */
  readonly spectators?: boolean;
  /** Seats for spectators, beside `maxPlayers`. It implies `spectators`. */
  readonly maxSpectators?: number;
  /** Whose commands go first within a tick: by entity, or in a seeded order that is new for each tick. */
  readonly commandOrder?: "entity" | "shuffled";
  /** Passes each input on to the other clients as it arrives, and not only after its tick. */
  readonly relayInputs?: boolean;
  /** With `relayInputs`: the most seconds by which a near client runs ahead, to even things out for a far one. */
  readonly evenLatency?: number;
  /** The component that holds each player's input. It is synced. */
  readonly input?: ComponentType<Input> & Mutable;
  /** The default for components that do not say. */
  readonly predict?: "own" | "all";
  /** Hides entities from clients. It is asked about top entities only, and never about a viewer's own. */
  readonly visible?: Interest;
  /** Limits how many of the entities that a client may see are sent to it. */
  readonly budget?: Budget;
  /** The join options that reach `onJoin`, checked as a command's payload is. No others do. */
  readonly joinOptions?: Options;
  /** Gives a joining player its components. It runs on the server only, inside a tick. */
  onJoin(world: World, player: Joining<Options>): void;
  /** A player's connection is lost, and its seat is kept. Like `onJoin`, it runs on the server, inside a tick. */
  onDrop?(world: World, player: SeatedPlayer): void;
  /** A player who had dropped is back. One who is not back in time gets `onLeave` instead. */
  onReturn?(world: World, player: SeatedPlayer): void;
  /** By default, the player's entity is despawned. */
  onLeave?(world: World, entity: Entity): void;
  readonly bot?: Bot<NoInfer<Input>>;
  readonly hooks?: MatchHooks;
  readonly files?: GameFiles;
}

/** A checked definition, which the server, the client and the bots all take. */
export interface Game<Input extends Fields = Fields> {
  readonly kind: "game";
  readonly name: string;
  readonly tickRate: number;
  readonly maxPlayers: number;
  readonly input: ComponentType<Input>;
  /** The game and its plugins, to add to a plain `World`. */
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
