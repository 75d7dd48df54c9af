import {
  type ComponentType,
  Disabled,
  type Entity,
  type Field,
  type Fields,
  type Mutable,
  type World,
} from "../../ecs/index.ts";
import type { GamePlugin } from "../../game/index.ts";
import type { Shape, Vec2 } from "../../math/index.ts";
import type { CompiledSpell } from "./compile.ts";
import type { Library } from "./loaded-spells.ts";
import type { RuneType } from "./rune-type.ts";
import type { CastRule, SpellData, SpellDefinition } from "./spell-format.ts";
import type { LibraryData, Version } from "./versions.ts";

/** One of the game's components, which has at least these number fields. */
export type Having<Key extends string> = ComponentType<Record<Key, Field<number>>> & Mutable;

/** A plugin that brings runes. Give it to `magic`. */
export interface RunePlugin extends GamePlugin {
  readonly runes?: readonly RuneType[];
  /** The names that modifiers may use. */
  readonly attributes?: readonly string[];
  /** What spells can cost, give and drain, by name. A component may have a `max` too. */
  readonly resources?: Readonly<Record<string, Having<"current">>>;
  /** A dead entity cannot cast or be a target, though it has not despawned. */
  isDead?(world: World, entity: Entity): boolean;
  /** @internal Components whose `ref` keeps a version in the library. */
  readonly holders?: readonly ComponentType[];
}

/** What a physics engine tells magic. `physics.space()` makes one. */
export interface MagicSpace {
  /** Where spells happen. In "xz", a spell's `y` is the position's `z`. */
  readonly plane: "xy" | "xz";
  /** The defaults for magic's options of these names. */
  readonly position: Having<"x" | "y">;
  readonly body: ComponentType;
  walls(world: World): readonly Shape[];
  /** `radiusOf` gives the same answer for as long as an entity's value of this component stays the same. */
  readonly shape: ComponentType;
  radiusOf(world: World, entity: Entity): number | undefined;
  /** Does what the rune `push` does, or gives false to leave that to magic. */
  push(world: World, entity: Entity, motion: Vec2): boolean;
}

export interface MagicOptions extends Pick<RunePlugin, "runes" | "attributes" | "isDead"> {
  readonly resources?: RunePlugin["resources"];
  readonly plugins?: readonly RunePlugin[];
  /** Spells built in code. A file with the same id replaces one. */
  readonly spells?: readonly SpellData[];
  readonly rules?: readonly CastRule[];
  /** What pays a spell's cost. Without it, spells are free. */
  readonly mana?: Having<"current">;
  /** Each of its number and bool fields is an attribute, and holds that attribute's base. */
  readonly stats?: ComponentType;
  /** Lets spells use the state `stealthed`, which keeps an entity from its enemies' clients. */
  readonly stealth?: boolean;
  /** An entity that lacks it is where its parent is. */
  readonly position?: Having<"x" | "y">;
  /** What areas and projectiles can hit, if it has a position too. By default, all that has a position. */
  readonly body?: ComponentType;
  /** Of a body, unless its component has a `radius` field. */
  readonly radius?: number;
  readonly walls?: readonly Shape[] | ((world: World) => readonly Shape[]);
  /** Takes positions, sizes and walls from a physics engine. */
  readonly space?: MagicSpace;
  /** Players of one team are allies. By default, each is only its own. */
  team?(world: World, player: Entity): number | string | undefined;
  /** Which way a spell goes that has no aim and no target. By default, along +y. */
  facing?(world: World, entity: Entity): Vec2;
}

export interface MagicDefinition extends Omit<MagicOptions, "spells"> {
  readonly spells?: readonly SpellDefinition[];
}

/** What one call of `magic` was told, and what it has compiled. Many worlds can share it. */
export interface Setup extends Omit<MagicOptions, "runes" | "resources" | "spells"> {
  readonly runes: ReadonlyMap<string, RuneType>;
  readonly spells: readonly SpellData[];
  readonly rules: readonly CastRule[];
  readonly spellFields: Fields;
  /** Those of `spellFields` that the game's rules added. */
  readonly gamesFields: readonly string[];
  readonly resources: ReadonlyMap<string, Having<"current">>;
  /** The game's and its plugins'. */
  readonly attributes: readonly string[];
  /** What a formula may read of an entity: resources and attributes. */
  readonly members: ReadonlySet<string>;
  readonly holders: readonly ComponentType[];
  readonly libraries: WeakMap<LibraryData, Library>;
  readonly compiled: WeakMap<Version, CompiledSpell>;
}

const setups = new WeakMap<World | GamePlugin, Setup>();

export function attachSetup(to: World | GamePlugin, setup: Setup): void {
  setups.set(to, setup);
}

export function setupOf(world: World): Setup {
  const setup = setups.get(world);
  if (!setup) throw new Error("this world has no magic; add the plugin that magic() gives");
  return setup;
}

/** The field of the position that magic calls `y`. */
export const secondAxis = (world: World): "y" => (setupOf(world).space?.plane === "xz" ? "z" : "y") as "y";

/** The magic of a plugin or of those inside it. */
export function findSetup(plugin: GamePlugin): Setup | undefined {
  return setups.get(plugin) ?? plugin.plugins?.map(findSetup).find((setup) => setup !== undefined);
}

/** Gives each world its own of something that is no part of its state, such as a cache. */
export function perWorld<T>(make: (world: World) => T): (world: World) => T {
  const made = new WeakMap<World, T>();
  return (world) => {
    let value = made.get(world);
    if (value === undefined) made.set(world, (value = make(world)));
    return value;
  };
}

/** All that refers to an entry of the library, with its caster or its applier. */
export function heldBy(world: World): { entity: Entity; ref: number; caster: Entity }[] {
  return setupOf(world).holders.flatMap((type) =>
    [...world.query(type), ...world.query(type, Disabled)].map((entity) => {
      const { ref, caster, applier } = world.get(entity, type) as Record<string, number | undefined>;
      return { entity, ref: ref ?? 0, caster: caster ?? applier ?? 0 };
    }),
  );
}
