import {
  type Bundle,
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

/** A plugin that adds runes. List it in the `plugins` option of `magic`. */
export interface RunePlugin extends GamePlugin {
  readonly runes?: readonly RuneType[];
  /** The attribute names that modifiers may use. */
  readonly attributes?: readonly string[];
  /**
   * The resources that spells can cost, give and drain, by name. A resource's component may also have a `max`
   * field.
   */
  readonly resources?: Readonly<Record<string, Having<"current">>>;
  /** Whether an entity is dead although it has not despawned. A dead entity cannot cast or be a target. */
  isDead?(world: World, entity: Entity): boolean;
  /** @internal Components whose `ref` keeps a version in the library. */
  readonly holders?: readonly ComponentType[];
}

/** What a physics engine asks about the entities of one world. */
export interface SpellStates {
  /** Whether it is a wall that a spell has raised. */
  isRaised(entity: Entity): boolean;
  isPhasing(entity: Entity): boolean;
  /** Whether it is in a dash, a leap, a knockback or a pull. */
  isCarried(entity: Entity): boolean;
}

/** Lets the walls and the motions of spells act on a physics engine's bodies, and its doors on spells. */
export interface SpaceLink {
  attach(world: World, spells: SpellStates): void;
  /** Whether it is a part of the level, which others' spells do not move. */
  isScenery(world: World, entity: Entity): boolean;
  /** Those of the space's `walls` that are this entity's own shape. */
  wallsOf(world: World, entity: Entity): readonly Shape[];
  /** The components with which a raised wall stops bodies. */
  raise(from: Vec2, to: Vec2, radius: number): Bundle;
}

/** Connects magic to a physics engine. `physics.space()` makes one. */
export interface MagicSpace {
  /** The plane in which spells work. In "xz", a spell's `y` means the position's `z`. */
  readonly plane: "xy" | "xz";
  /** The default for magic's `position` option. */
  readonly position: Having<"x" | "y">;
  /** The default for magic's `body` option. */
  readonly body: ComponentType;
  walls(world: World): readonly Shape[];
  /**
   * The component that sets an entity's size. `radiusOf` must return the same result while its value stays
   * the same.
   */
  readonly shape: ComponentType;
  radiusOf(world: World, entity: Entity): number | undefined;
  /** Applies the `push` rune. Return false to let magic move the entity itself. */
  push(world: World, entity: Entity, motion: Vec2): boolean;
  /** @internal */
  readonly link?: SpaceLink;
}

/** Options for `magic`. */
export interface MagicOptions extends Pick<RunePlugin, "runes" | "attributes" | "isDead"> {
  /** The resources that spells can cost, give and drain, by name. */
  readonly resources?: RunePlugin["resources"];
  /** Plugins that add runes, such as `standardRunes`. */
  readonly plugins?: readonly RunePlugin[];
  /** Spells that are written in code. A spell file with the same id replaces one. */
  readonly spells?: readonly SpellData[];
  /** Your own conditions for casting, from `castRule`. */
  readonly rules?: readonly CastRule[];
  /** The component that pays a spell's `cost`. Without it, spells are free. */
  readonly mana?: Having<"current">;
  /**
   * A component of base stats. Each of its number and bool fields becomes an attribute, and holds that
   * attribute's base value.
   */
  readonly stats?: ComponentType;
  /** Lets spells use the state `stealthed`, which hides an entity from its enemies' clients. */
  readonly stealth?: boolean;
  /** The position component. An entity without it uses its parent's position. */
  readonly position?: Having<"x" | "y">;
  /**
   * The component that marks what areas and projectiles can hit. The entity also needs a position. By
   * default, everything with a position can be hit.
   */
  readonly body?: ComponentType;
  /** The radius of a body, unless the `body` component has a `radius` field. */
  readonly radius?: number;
  readonly walls?: readonly Shape[] | ((world: World) => readonly Shape[]);
  /** Takes positions, sizes and walls from a physics engine. */
  readonly space?: MagicSpace;
  /** Returns a player's team. Players on one team are allies. By default, each player's only ally is itself. */
  team?(world: World, player: Entity): number | string | undefined;
  /** Returns the direction of a spell that has no aim and no target. The default is +y. */
  facing?(world: World, entity: Entity): Vec2;
}

/** What `magic` takes: `MagicOptions` whose spells may use formulas and levels. */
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
