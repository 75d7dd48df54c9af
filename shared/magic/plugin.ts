import type { Fields, World } from "../ecs/index.ts";
import { type GamePlugin, onServer } from "../game/index.ts";
import { Lag, syncWithLeader, watchLife } from "../game/plugin-tools.ts";
import { budgetOf } from "./casting/activation.ts";
import * as state from "./casting/components.ts";
import { spellEffects } from "./casting/effects.ts";
import { CORE_SYSTEMS, MagicSystems, worldSystem } from "./casting/systems.ts";
import { spellCommands } from "./commands.ts";
import { enchantRune } from "./enchanting/applied.ts";
import { DESPAWN_OBSERVERS } from "./enchanting/triggers.ts";
import { assertSpells } from "./library/check-spell.ts";
import { dropUnused, loadSpells } from "./library/loaded-spells.ts";
import type { RuneType } from "./library/rune-type.ts";
import { attachSetup, type MagicOptions, type Setup } from "./library/setup.ts";
import { SPELL_FIELDS } from "./library/spell-format.ts";
import { SpellLibrary } from "./library/versions.ts";

const resetBudget = worldSystem("resetRuneBudget", (world) => (budgetOf(world).inTick = 0));
const dropOldSpells = worldSystem("dropOldSpells", (world) => {
  if (world.tick % world.time.tickRate === 0) dropUnused(world);
});

function spellFieldsOf({ rules = [] }: MagicOptions): Fields {
  const fields: Record<string, Fields[string]> = { ...SPELL_FIELDS };
  for (const [key, added] of rules.flatMap((rule) => Object.entries(rule.fields))) {
    // A game may have had a field of this name before spells did. It keeps its own.
    const yields = key === "lag_compensated" && fields[key] === SPELL_FIELDS[key];
    if (key === "id" || (key in fields && !yields))
      throw new Error(`a rule adds the field "${key}", which spells have already`);
    fields[key] = added;
  }
  return fields;
}

function setUp(options: MagicOptions): Setup {
  const { plugins = [], spells = [], rules = [] } = options;
  const parts = [options, ...plugins];
  const runes = new Map<string, RuneType>();
  const enchant = enchantRune(parts.flatMap((part) => part.attributes ?? []));
  for (const each of [enchant, ...parts.flatMap((part) => part.runes ?? [])]) {
    if (runes.has(each.type)) throw new Error(`two runes are named "${each.type}"; rename one`);
    runes.set(each.type, each);
  }
  return {
    ...options,
    runes,
    spells,
    rules,
    isDead: parts.find((part) => part.isDead)?.isDead,
    spellFields: spellFieldsOf(options),
    holders: [
      state.Casting,
      state.RunningRune,
      state.Enchantment,
      ...plugins.flatMap((each) => each.holders ?? []),
    ],
    libraries: new WeakMap(),
    compiled: new WeakMap(),
  };
}

function attach(world: World, setup: Setup): void {
  attachSetup(world, setup);
  const { position, body = position, isDead } = setup;
  if (!body) return;
  watchLife(world, (entity) => !world.has(entity, body) || !!isDead?.(world, entity));
}

/** The plugin that brings spells and enchantments to a game, or to a plain `World`. Throws if a spell is wrong. */
export function magic(options: MagicOptions = {}): GamePlugin {
  const setup = setUp(options);
  assertSpells(setup, setup.spells);
  const plugin: GamePlugin = {
    name: "magic",
    plugins: options.plugins,
    commands: Object.values(spellCommands),
    effects: Object.values(spellEffects),
    sync: [
      ...[SpellLibrary, state.Spellbook, state.Enchantable, state.Caster, state.Casting],
      ...[state.Recharging, state.InsideArea, state.HostGone, Lag],
      syncWithLeader(state.RunningRune, "caster"),
      syncWithLeader(state.Enchantment, "host"),
    ],
    attach: (world) => attach(world, setup),
    build(world) {
      attach(world, setup);
      loadSpells(world, []);
      world.addObservers(...DESPAWN_OBSERVERS);
      world.addSystems("update", CORE_SYSTEMS, { inSet: MagicSystems, chain: true });
      world.addSystems("last", resetBudget);
      world.addSystems("last", dropOldSpells, { runIf: onServer, after: resetBudget });
    },
  };
  attachSetup(plugin, setup);
  return plugin;
}
