import { field, type Values } from "../../ecs/index.ts";
import { affects, flag, formula, names, quantity, runeField, signed } from "../library/rune-type.ts";

export const STATES = {
  untargetable: "Enemies cannot name it, and their areas and projectiles pass it by.",
  invulnerable: "It takes no damage.",
  rooted: "Its `speed` is 0, it does not dash or leap, and it cannot cast spells with the tag `movement`.",
  disarmed: "It cannot cast spells with the tag `attack`.",
  immovable: "Enemies cannot push, pull, knock back or teleport it.",
  phasing: "Walls do not stop it when magic moves it, or when it is a physics character.",
  stealthed: "Enemies' clients are not sent it, and enemies cannot name it. It needs the option `stealth`.",
  revealed: "Its stealth does not work.",
  taunted: "It walks to the applier, casts its `attack` spells at it, and can cast at nothing else.",
  feared: "It walks away from the applier, and cannot cast.",
} as const;
export type State = keyof typeof STATES;

const on = (description: string): typeof runeField.runes => runeField.runes.describe(description);

/** The lists of runes that an event fires. Their target is the event's other party. */
export const REACTIONS = {
  before_hit: on("The host is about to deal damage, before resistance. `adjust` changes it."),
  on_hit: on("The host has dealt damage."),
  before_damaged: on("Damage is about to reach the host's shields and health. `adjust` changes it."),
  on_damaged: on("The host has taken damage."),
  before_healed: on("The host is about to be healed. `adjust` changes it."),
  on_healed: on("The host has been healed."),
  on_heal: on("The host has healed someone."),
  before_targeted: on(
    "The runes of another's spell are about to start, with the host as a target. `adjust` to 0 takes it out.",
  ),
  on_enchanted: on("The host has taken an enchantment. The event has its name and tags."),
  on_move: on("The host has moved since the last tick. The amount is how far, and the target is the host."),
  on_kill: on("The host has killed."),
  on_death: on("The host has died. The target is the killer."),
};
export type Reaction = keyof typeof REACTIONS;

/** The lists that its end fires. Their target is the host. */
export const ENDINGS = {
  on_expire: on("Its time has run out."),
  on_break: on("`until` has come true, its `uses` are spent, or its shield is."),
  on_end: on("It has ended in any way, unless it was replaced or its host despawned."),
};

export const MODIFIER_FIELDS = {
  attribute: field.string,
  add: signed.default(0),
  multiply: field.f64.range(0, 10).default(1),
};

export const BEHAVIOUR_FIELDS = {
  speed: field.optional(
    quantity.describe("Units a second, before modifiers. By default its base `speed`, or else 4."),
  ),
  follow: field.optional(quantity.describe("With no enemy to seek, it stays this near to the applier.")),
  seek: field.optional(quantity.describe("It goes for the nearest enemy within this distance.")),
  where: formula.describe("What an enemy must meet to be sought. `target` is that enemy."),
  order_by: formula.describe(
    "It goes for the enemy with the lowest value instead, and the nearest of equals.",
  ),
  reach: quantity.default(1.5).describe("It stops this far from its enemy."),
  casts: field
    .list(runeField.spell)
    .default([])
    .describe("It casts the first of these spells that the rules allow."),
};

// Public types are built from these, so each field here keeps the type with which it was released.
const ENCHANTMENT_FIELDS = {
  name: field.string,
  description: field.string.default(""),
  trigger: field
    .enum("timed", "on_demand", "on_area", "on_cast", "on_despawn")
    .default("timed")
    .describe("What fires `runes`."),
  runes: runeField.runes,
  spell: runeField.spell.describe("A spell whose runes it fires, instead of runes of its own."),
  duration_secs: field.optional(quantity.describe("How long it stays.")),
  stacking: field.enum("stack", "refresh", "replace", "ignore").default("stack"),
  max_stacks: field.optional(
    field.u8.range(1).describe("Past this, a new one replaces the oldest, or the count stops."),
  ),
  stacks: signed
    .default(1)
    .describe("With `stacking: count`, what it adds to the count. At 0 the enchantment ends."),
  tags: names.describe("What `dispel`, `immune_to` and `has` know it by."),
  immune_to: names.describe("Tags and damage types that cannot touch the host."),
  suspends: names.describe(
    "The host's enchantments with these tags do nothing while it stays. `passive` stands for every passive.",
  ),
  sight: field.optional(
    quantity.describe("The applier's team sees the host, and all within this distance. See `spells.sight`."),
  ),
  modifiers: field
    .list(field.struct(MODIFIER_FIELDS))
    .default([])
    .describe("An attribute is its base plus every `add`, times every `multiply`."),
  silences: flag("Whether it interrupts the host and keeps it from casting all but `attack` spells."),
  states: field.list(field.enum(...(Object.keys(STATES) as [State, ...State[]]))).default([]),
  radius: quantity.default(0).describe("The size of the area, for `on_area` and `aura`."),
  affects,
  lag_compensated: runeField.lagCompensated,
  aura: runeField.runes.describe(
    "Enchantments that those within `radius` have. Their `duration_secs` starts as they leave.",
  ),
  cooldown: quantity.default(0).describe("Seconds after firing in which it does not fire."),
  command_cooldown: quantity
    .default(0)
    .describe("The same for the `trigger` command alone, where `cooldown` is 0."),
  range: field.optional(quantity.describe("How far from the host a triggered target may be.")),
  for_tags: names.describe(
    "Its triggers and modifiers count only for spells and damage with one of these tags.",
  ),
  only_if: formula.describe("It fires only if this holds."),
  uses: field.optional(field.u16.range(1).describe("It ends when it has fired this often.")),
  until: formula.describe("It ends as soon as this holds. `target` is the host."),
  prorated: flag("Whether the last part of an interval deals and heals its share, as the time runs out."),
  survives_death: flag("Whether it stays when its host dies."),
  leash: field.optional(quantity.describe("The host cannot get further than this from `leash_to`.")),
  leash_to: field
    .enum("applier", "place")
    .default("applier")
    .describe("`place` is the origin or the aim, or else where the host stood."),
  behaviour: field.optional(
    field.struct(BEHAVIOUR_FIELDS).describe("How the host acts by itself. See `behave`."),
  ),
  ...REACTIONS,
  ...ENDINGS,
};

export const ALL_ENCHANTMENT_FIELDS = {
  ...ENCHANTMENT_FIELDS,
  stacking: field
    .enum("stack", "refresh", "replace", "ignore", "count")
    .default("stack")
    .describe("What happens when the host has one of this name."),
};

export type EnchantmentValues = Readonly<Values<typeof ENCHANTMENT_FIELDS>>;
export type Definition = Readonly<Values<typeof ALL_ENCHANTMENT_FIELDS>>;
export type RuneList = Reaction | keyof typeof ENDINGS | "aura";

/** The attributes through which an enchantment changes the host's spells, and the host's other enchantments. */
export const SPELL_CHANGES = [
  "spell_cost",
  "spell_cooldown",
  "spell_range",
  "spell_cast_time",
  "spell_charges",
  "enchantment_duration",
  "enchantment_strength",
] as const;
