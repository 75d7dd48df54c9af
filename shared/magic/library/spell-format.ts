import { type Entity, field, type Fields, type Values, type World } from "../../ecs/index.ts";
import type { Refusal } from "../../game/index.ts";
import { checkFields } from "../../game/plugin-tools.ts";
import type { Vec2 } from "../../math/index.ts";
import { MAX_TARGETS } from "./limits.ts";
import {
  flag,
  formula,
  names,
  quantity,
  resourceName,
  type RuneData,
  runeField,
  type Written,
} from "./rune-type.ts";

export const FORMAT = 1;
const targetCount = field.u8.range(0, MAX_TARGETS);

// `SpellData` types only these. A game may have a rule of its own with the name of any other field.
const SPELL_FIELDS = {
  version: field.u8.range(FORMAT, FORMAT).default(FORMAT).describe("The format of the file."),
  name: field.string.describe("The name that players see."),
  description: field.string.default("").describe("`spells.describe` fills in numbers such as {cost}."),
  cost: quantity.default(0).describe("Mana, paid as the cast begins."),
  cooldown: quantity.default(0).describe("Seconds for one charge to come back."),
  charges: field.u8.range(1).default(1).describe("Casts that can be stored up."),
  cooldown_group: field.optional(field.string.describe("Spells of one group share one cooldown.")),
  cast_time: quantity.default(0).describe("Seconds before the runes start."),
  channel: quantity.default(0).describe("Seconds for which the caster keeps the runes going."),
  interrupted_by: field
    .list(field.enum("damage", "move"))
    .default([])
    .describe("What ends a cast time, a charge or a channel early."),
  cancellable: field.bool.default(true).describe("Whether the caster may cancel it."),
  range: field.optional(quantity.describe("The greatest distance to a target or a point.")),
  target: field
    .enum("any", "self", "ally", "enemy", "point", "direction")
    .default("any")
    .describe("`point` and `direction` take the cast's aim."),
  min_targets: field.optional(targetCount.describe("1 for `enemy`, and otherwise 0.")),
  max_targets: field.optional(targetCount.describe("1 for `ally` and `enemy`, and otherwise no limit.")),
  line_of_sight: field.bool.default(false).describe("Whether walls block the cast."),
  runes: runeField.runes,
};

/** These are newer than the first release, so a field of the same name in a game's own rule takes their place. */
export const LATER_FIELDS = {
  lag_compensated: flag("Whether its range and its runes are judged against where the caster saw others."),
  tags: names.describe("What modifiers, triggers and `cooldown` know it by. Its id counts as one."),
  costs: field
    .list(
      field.struct({ resource: resourceName, amount: quantity.default(0), per_second: quantity.default(0) }),
    )
    .default([])
    .describe(
      "Any resources. `per_second` is paid at the start of each second of a channel, a charge or a toggle.",
    ),
  requires: formula.describe("A condition for the cast. It must hold for each target."),
  unmet: field.optional(field.string.describe("What the player is told when `requires` does not hold.")),
  charge_time: quantity.default(0).describe("Seconds to a full charge. The runes start when it is released."),
  hold_time: quantity
    .default(0)
    .describe("Seconds for which a full charge can be held before it releases itself."),
  toggle: flag("Whether it stays on until it is cast again."),
  stages: field
    .data<readonly Readonly<Record<string, unknown>>[]>([])
    .describe("What the next casts do, in turn."),
  cooldown_after: flag("Whether the cooldown starts again when the toggle goes off or the stages end."),
  ignores_control: flag("Whether it can be cast while stunned, silenced, feared or taunted."),
  passive: runeField.runes.describe("Enchantments that an entity has while the spell is in its `Spellbook`."),
};

export const ALL_SPELL_FIELDS = { ...SPELL_FIELDS, ...LATER_FIELDS };

/** What a stage has beside the fields of a spell. */
export const STAGE_FIELDS = {
  within: quantity.describe("Seconds for which this stage is open, after the one before."),
  after: quantity.default(0).describe("Seconds that must pass first."),
};
const NOT_IN_STAGES = "version cooldown charges cooldown_group cooldown_after toggle stages passive".split(
  " ",
);

/** What may be written in a stage. The fields of the game's rules are always the spell's. */
export function stageFieldsOf(gamesFields: readonly string[]): Fields {
  const all = Object.entries({
    ...STAGE_FIELDS,
    ...ALL_SPELL_FIELDS,
    name: field.optional(ALL_SPELL_FIELDS.name),
  });
  return Object.fromEntries(
    all.filter(([key]) => key in STAGE_FIELDS || ![...NOT_IN_STAGES, ...gamesFields].includes(key)),
  );
}

/** A stage has the spell's, unless it says otherwise. */
export const INHERITED_BY_STAGES = [
  ...["name", "description", "tags", "target", "range", "min_targets", "max_targets", "line_of_sight"],
  ...["lag_compensated", "cooldown", "charges", "cooldown_after"],
];

export type SpellValues = Readonly<Values<typeof SPELL_FIELDS>>;

/** A spell as it is read from a file, with its id. It may also have fields for your own cast rules. */
export interface SpellData extends Partial<SpellValues> {
  readonly id: string;
  readonly name: string;
  readonly runes: readonly RuneData[];
  readonly [rule: string]: unknown;
}

/**
 * A spell that is written in code. Any number may be a formula, or a list by level. A passive spell needs no
 * `runes`.
 */
export interface SpellDefinition extends Written<Partial<SpellValues>> {
  readonly id: string;
  readonly name: string;
  readonly [rule: string]: unknown;
}

/** A loaded spell, with its defaults filled in and its formulas evaluated. */
export interface Spell extends SpellValues {
  readonly id: string;
  /** The number that identifies this spell in effects. It does not change when spells are reloaded. */
  readonly number: number;
}
export interface Spell extends Readonly<Values<typeof LATER_FIELDS>> {
  readonly id: string;
}

/** A cast that has passed the built-in rules, as a `CastRule` gets it. */
export interface CastAttempt {
  readonly world: World;
  readonly caster: Entity;
  readonly spell: Spell;
  readonly targets: readonly Entity[];
  readonly aim: Vec2 | undefined;
}

/** A custom condition or cost for casting. See `castRule`. */
export interface CastRule<F extends Fields = Fields> {
  /** The fields that this rule adds to spell files. */
  readonly fields: F;
  /**
   * Returns a refusal if the cast is not allowed. It must not change anything, because a UI or a bot may also
   * call it.
   */
  check(cast: CastAttempt, data: Readonly<Values<F>>): Refusal | void;
  /** Takes the cost. It runs after every rule has passed. */
  pay?(cast: CastAttempt, data: Readonly<Values<F>>): void;
}

/** Defines a custom condition or cost for casting. List it in magic's `rules`. */
export function castRule<F extends Fields>(rule: CastRule<F>): CastRule<F> {
  checkFields("a rule", rule.fields);
  return rule;
}
