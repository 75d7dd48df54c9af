import { type Entity, field, type Fields, type Values, type World } from "../../ecs/index.ts";
import type { Refusal } from "../../game/index.ts";
import { checkFields } from "../../game/plugin-tools.ts";
import type { Vec2 } from "../../math/index.ts";
import { MAX_TARGETS } from "./limits.ts";
import { quantity, type RuneData, runeField } from "./rune-type.ts";

export const FORMAT = 1;
const targetCount = field.u8.range(0, MAX_TARGETS);

export const SPELL_FIELDS = {
  version: field.u8.range(FORMAT, FORMAT).default(FORMAT).describe("The format of the file."),
  name: field.string.describe("The name that players see."),
  description: field.string.default(""),
  cost: quantity.default(0).describe("Mana, paid as the cast begins."),
  cooldown: quantity.default(0).describe("Seconds for one charge to come back."),
  charges: field.u8.range(1).default(1).describe("Casts that can be stored up."),
  cooldown_group: field.optional(field.string.describe("Spells of one group share one cooldown.")),
  cast_time: quantity.default(0).describe("Seconds before the runes start."),
  channel: quantity.default(0).describe("Seconds for which the caster keeps the runes going."),
  interrupted_by: field.list(field.enum("damage", "move")).default([]),
  cancellable: field.bool.default(true).describe("Whether the caster may cancel it."),
  range: field.optional(quantity.describe("The greatest distance to a target or a point.")),
  target: field.enum("any", "self", "ally", "enemy", "point", "direction").default("any"),
  min_targets: field.optional(targetCount.describe("1 for `enemy`, and otherwise 0.")),
  max_targets: field.optional(targetCount.describe("1 for `ally` and `enemy`, and otherwise no limit.")),
  line_of_sight: field.bool.default(false).describe("Whether walls block the cast."),
  lag_compensated: field.bool
    .default(false)
    .describe("Whether its range and its runes are judged against where the caster saw others."),
  runes: runeField.runes,
};

export type SpellValues = Readonly<Values<typeof SPELL_FIELDS>>;

/** A spell as a file gives it, with its id. It may hold the fields of a game's own rules too. */
export interface SpellData extends Partial<SpellValues> {
  readonly id: string;
  readonly name: string;
  readonly runes: readonly RuneData[];
  readonly [rule: string]: unknown;
}

/** A spell with every default filled in. */
export interface Spell extends SpellValues {
  readonly id: string;
  /** What effects call it. A reload does not change it. */
  readonly number: number;
}

/** A cast that has passed the built-in rules. */
export interface CastAttempt {
  readonly world: World;
  readonly caster: Entity;
  readonly spell: Spell;
  readonly targets: readonly Entity[];
  readonly aim: Vec2 | undefined;
}

export interface CastRule<F extends Fields = Fields> {
  /** What it adds to a spell file. */
  readonly fields: F;
  /** Must change nothing: a UI or a bot may ask too. */
  check(cast: CastAttempt, data: Readonly<Values<F>>): Refusal | void;
  /** Runs once every rule has passed. */
  pay?(cast: CastAttempt, data: Readonly<Values<F>>): void;
}

/** Defines one of a game's own rules for casting. */
export function castRule<F extends Fields>(rule: CastRule<F>): CastRule<F> {
  checkFields("a rule", rule.fields);
  return rule;
}
