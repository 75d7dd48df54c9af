export { spellCommands } from "./commands.ts";
export { Enchantable, Spellbook, SpellCast } from "./casting/components.ts";
export { spellEffects } from "./casting/effects.ts";
export { enchantments } from "./enchanting/enchantments-api.ts";
export type {
  ActiveEnchantment,
  EnchantmentData,
  EnchantmentDefinition,
} from "./enchanting/enchantments-api.ts";
export { MagicSystems } from "./casting/systems.ts";
export { magic } from "./plugin.ts";
export { rune, runeField } from "./library/rune-type.ts";
export type {
  Rune,
  RuneContext,
  RuneData,
  RuneDefinition,
  RuneOptions,
  RuneType,
  SeenBodies,
} from "./library/rune-type.ts";
export type { MagicDefinition, MagicOptions, MagicSpace, RunePlugin } from "./library/setup.ts";
export { castRule } from "./library/spell-format.ts";
export type { CastAttempt, CastRule, Spell, SpellData, SpellDefinition } from "./library/spell-format.ts";
export { spells } from "./casting/spells-api.ts";
export type { ActiveSpell, CastProgress } from "./casting/spells-api.ts";
export { standardRunes } from "./runes/standard-runes.ts";
export type { StandardRunesOptions } from "./runes/standard-runes.ts";
export { projectiles } from "./runes/flying.ts";
export type { ProjectileView } from "./runes/flying.ts";
export { Killed } from "./runes/death.ts";
export { shieldOf } from "./enchanting/shields.ts";
export type { Cooldown } from "./casting/cooldowns.ts";
export type { VitalsOptions } from "./runes/vitals.ts";
