import type { Fields, World } from "../ecs/index.ts";
import { type GamePlugin, onServer } from "../game/index.ts";
import { syncWithLeader, watchLife } from "../game/plugin-tools.ts";
import { budgetOf } from "./casting/activation.ts";
import * as state from "./casting/components.ts";
import { spellEffects } from "./casting/effects.ts";
import { isCarried } from "./casting/moving.ts";
import { forgetDepartures } from "./casting/sides.ts";
import { CORE_SYSTEMS, MagicSystems, worldSystem } from "./casting/systems.ts";
import { spellCommands } from "./commands.ts";
import { enchantRune } from "./enchanting/enchant-rune.ts";
import { DESPAWN_OBSERVERS } from "./enchanting/endings.ts";
import { endWithSpellbook } from "./enchanting/passives.ts";
import { hasState, isStealthedFrom } from "./enchanting/states.ts";
import { assertSpells } from "./library/check-spell.ts";
import { dropUnused, loadSpells } from "./library/loaded-spells.ts";
import { traitsOf } from "./library/rune-traits.ts";
import type { RuneType } from "./library/rune-type.ts";
import { attachSetup, type MagicDefinition, type MagicOptions, type Setup } from "./library/setup.ts";
import { LATER_FIELDS, ALL_SPELL_FIELDS, type SpellData } from "./library/spell-format.ts";
import { SpellLibrary } from "./library/versions.ts";

const resetBudget = worldSystem("resetRuneBudget", (world) => (budgetOf(world).inTick = 0));
const dropOldSpells = worldSystem("dropOldSpells", (world) => {
  if (world.tick % world.time.tickRate !== 0) return;
  dropUnused(world);
  forgetDepartures(world);
});

function spellFieldsOf({ rules = [] }: MagicDefinition): Fields {
  const fields: Record<string, Fields[string]> = { ...ALL_SPELL_FIELDS };
  const taken = new Set<string>();
  for (const [key, added] of rules.flatMap((rule) => Object.entries(rule.fields))) {
    // A game may have had a field of this name before spells did. It keeps its own.
    const yields = key in LATER_FIELDS && !taken.has(key);
    taken.add(key);
    if (key === "id" || (key in fields && !yields))
      throw new Error(`a rule adds the field "${key}", which spells have already`);
    fields[key] = added;
  }
  return fields;
}

function runesOf(all: readonly RuneType[]): Map<string, RuneType> {
  const runes = new Map<string, RuneType>();
  for (const each of all) {
    // A game may have had a rune of this name before we did. It keeps its own.
    if (traitsOf(each).yields && all.some((other) => other.type === each.type && !traitsOf(other).yields))
      continue;
    if (runes.has(each.type)) throw new Error(`two runes are named "${each.type}"; rename one`);
    runes.set(each.type, each);
  }
  return runes;
}

function statsOf({ stats }: MagicDefinition): string[] {
  const fields = Object.entries(stats?.fields ?? {});
  return fields.filter(([, { type }]) => "min" in type || type.kind === "bool").map(([key]) => key);
}

function setUp(options: MagicDefinition): Setup {
  const { plugins = [], spells = [], rules = [], mana, stealth = false } = options;
  const parts = [options, ...plugins];
  const attributes = [...parts.flatMap((part) => part.attributes ?? []), ...statsOf(options)];
  const runes = runesOf([enchantRune(attributes, stealth), ...parts.flatMap((part) => part.runes ?? [])]);
  const given = [{ resources: mana && { mana } }, ...parts].flatMap((part) =>
    Object.entries(part.resources ?? {}),
  );
  const resources = new Map(given);
  for (const [name, type] of resources) {
    if (!("min" in (type?.fields?.current?.type ?? {})))
      throw new Error(`the resource "${name}" needs a component with the number field "current"`);
  }
  const pools = [...resources.keys()].flatMap((name) => [name, `max_${name}`, `missing_${name}`]);
  return {
    ...options,
    position: options.position ?? options.space?.position,
    body: options.body ?? options.space?.body,
    walls: options.walls ?? options.space?.walls,
    runes,
    spells: spells as readonly SpellData[],
    rules,
    resources,
    attributes,
    members: new Set([...pools, ...attributes]),
    gamesFields: rules.flatMap((rule) => Object.keys(rule.fields)),
    isDead: parts.find((part) => part.isDead)?.isDead,
    spellFields: spellFieldsOf(options),
    holders: [
      state.Casting,
      state.RunningRune,
      state.Enchantment,
      state.Stance,
      ...plugins.flatMap((each) => each.holders ?? []),
    ],
    libraries: new WeakMap(),
    compiled: new WeakMap(),
  };
}

function attach(world: World, setup: Setup): void {
  attachSetup(world, setup);
  const { position, body = position, isDead, space } = setup;
  space?.link?.attach(world, {
    isRaised: (entity) => world.has(entity, state.Wall),
    isPhasing: (entity) => hasState(world, entity, "phasing"),
    isCarried: (entity) => isCarried(world, entity),
  });
  if (!body) return;
  watchLife(world, (entity) => !world.has(entity, body) || !!isDead?.(world, entity));
}

/**
 * Returns the plugin that adds spells and enchantments to a game, or to a plain `World`. Throws if a spell is
 * not valid.
 *
 * @example
 * ```ts
 * import { component, defineGame, Enchantable, field, magic, standardRunes } from "rollcast";
 *
 * const Health = component("Health", { current: field.f32.default(100), max: field.f32.default(100) });
 * const zap = { id: "zap", name: "Zap", cooldown: 2, runes: [{ type: "damage", amount: 10 }] };
 *
 * export default defineGame({
 *   name: "mages",
 *   plugins: [magic({ plugins: [standardRunes({ health: Health })], spells: [zap] })],
 *   sync: [Health],
 *   onJoin: (world, { entity }) => world.insert(entity, Health, Enchantable),
 * });
 * ```
 */
export function magic(options?: MagicDefinition): GamePlugin;
/** @hidden */
export function magic(options?: MagicOptions): GamePlugin;
export function magic(options: MagicDefinition = {}): GamePlugin {
  const setup = setUp(options);
  assertSpells(setup, setup.spells);
  const plugin: GamePlugin = {
    name: "magic",
    plugins: options.plugins,
    commands: Object.values(spellCommands),
    effects: Object.values(spellEffects),
    sync: [
      ...[SpellLibrary, state.Spellbook, state.Enchantable, state.Caster, state.Casting],
      ...[state.Recharging, state.InsideArea, state.HostGone],
      ...[state.Memory, state.SpellLevels, state.FreeCasts, state.Remainders],
      syncWithLeader(state.Stance, "caster"),
      syncWithLeader(state.Departed, "caster"),
      syncWithLeader(state.RunningRune, "caster"),
      syncWithLeader(state.Enchantment, "host"),
    ],
    ...(options.stealth && { hides: (world, viewer, entity) => isStealthedFrom(world, viewer, entity) }),
    attach: (world) => attach(world, setup),
    build(world) {
      attach(world, setup);
      loadSpells(world, []);
      world.addObservers(...DESPAWN_OBSERVERS, endWithSpellbook);
      world.addSystems("update", CORE_SYSTEMS, { inSet: MagicSystems, chain: true });
      world.addSystems("last", resetBudget);
      world.addSystems("last", dropOldSpells, { runIf: onServer, after: resetBudget });
    },
  };
  attachSetup(plugin, setup);
  return plugin;
}
