// In a description, `{cost}` is a field of the spell, `{damage.amount}` one of its first damage rune, and
// `{damage2.amount}` one of the second. A number steps into a list, from 1. A closing `%` shows a share as a percentage.

import type { Field, Fields, FieldType } from "../../ecs/index.ts";
import { isRecord } from "../../game/plugin-tools.ts";
import { fold, formulaText, type Known, numberText } from "./formula/fold.ts";
import { type Computed, formulaOf } from "./formula/slots.ts";
import { fieldsOf, type RuneData } from "./rune-type.ts";
import type { Setup } from "./setup.ts";
import { STAGE_FIELDS } from "./spell-format.ts";

type Data = Readonly<Record<string, unknown>>;

const PLACEHOLDER = /\{([a-z_]\w*(?:\.\w+)*)(%?)\}/gi;

/** In the order in which they are written. */
function runesIn(value: unknown): RuneData[] {
  if (typeof value !== "object" || value === null) return [];
  const inner = Object.values(value).flatMap(runesIn);
  return isRecord(value) && typeof value.type === "string" ? [value as RuneData, ...inner] : inner;
}

const unwrapped = (type: FieldType): FieldType => (type.kind === "optional" ? type.of.type : type);

function follow(declared: Field | undefined, given: unknown, steps: readonly string[]): Computed | undefined {
  const value = given ?? (declared?.hasDefault ? declared.initial : undefined);
  if (!declared || value === null || value === undefined) return undefined;
  const type = unwrapped(declared.type);
  if (steps.length === 0) return "min" in type ? (value as Computed) : undefined;
  if (type.kind === "struct") return inRecord(type.fields, value as Data, steps);
  const item = type.kind === "list" ? (value as unknown[])[Number(steps[0]) - 1] : undefined;
  return type.kind === "list" && item !== undefined ? follow(type.of, item, steps.slice(1)) : undefined;
}

function inRecord(fields: Fields, data: Data, [key, ...rest]: readonly string[]): Computed | undefined {
  return Object.hasOwn(fields, key) ? follow(fields[key], data[key], rest) : undefined;
}

function numberAt(setup: Setup, spell: Data, name: string): Computed | undefined {
  const [first, ...rest] = name.split(".");
  const stage = first === "stages" && Array.isArray(spell.stages) && spell.stages[Number(rest[0]) - 1];
  if (isRecord(stage)) return inRecord({ ...setup.spellFields, ...STAGE_FIELDS }, stage, rest.slice(1));
  const [, type = "", nth] = setup.runes.has(first) ? [first, first, ""] : (/^(.*?)(\d*)$/.exec(first) ?? []);
  const given = runesIn(spell).filter((rune) => rune.type === type)[Number(nth || 1) - 1];
  const runeType = setup.runes.get(type);
  if (given && runeType && rest.length > 0)
    return inRecord(fieldsOf(runeType), { ...runeType.defaults, ...given }, rest);
  return inRecord(setup.spellFields, spell, [first, ...rest]);
}

const descriptionOf = ({ description }: Data): string => (typeof description === "string" ? description : "");

/** What only a cast can decide is shown as its formula. Braces that name no number stay as they are. */
export function describeSpell(setup: Setup, spell: Data, known: Known): string {
  return descriptionOf(spell).replace(PLACEHOLDER, (whole, name: string, percent: string) => {
    const written = numberAt(setup, spell, name);
    if (written === undefined) return whole;
    const formula = fold(formulaOf(written), known);
    if (formula.kind === "number") return numberText(formula.value * (percent ? 100 : 1)) + percent;
    return percent ? `(${formulaText(formula)}) × 100%` : `(${formulaText(formula)})`;
  });
}

/** The braces in a sound spell's description that name no number. */
export function unfilledIn(setup: Setup, spell: Data): string[] {
  return [...descriptionOf(spell).matchAll(PLACEHOLDER)]
    .filter(([, name]) => numberAt(setup, spell, name) === undefined)
    .map(([whole]) => whole);
}
