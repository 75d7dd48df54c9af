import type { Field, Fields, FieldType } from "../../shared/ecs/fields/field.ts";
import { STATES } from "../../shared/magic/enchanting/definition.ts";
import { QUESTIONS, VALUES } from "../../shared/magic/library/formula/names.ts";
import {
  holdsFormula,
  holdsRunes,
  namesSpell,
  ALL_RUNE_FIELDS,
  type RuneType,
  WHEN,
} from "../../shared/magic/library/rune-type.ts";
import type { Setup } from "../../shared/magic/library/setup.ts";
import { ALL_SPELL_FIELDS, STAGE_FIELDS } from "../../shared/magic/library/spell-format.ts";

const code = (text: string): string => `\`${text}\``;

function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [head, head.map(() => "---"), ...rows].map(line).join("\n");
}

function kindOf(declared: Field): string {
  const { type } = declared;
  if (holdsRunes(declared)) return "runes";
  if (holdsFormula(declared)) return "formula";
  if (namesSpell(declared)) return "a spell's id";
  if (type === ALL_SPELL_FIELDS.stages.type) return "stages";
  if (type.kind === "optional") return kindOf(type.of);
  if (type.kind === "list") return `list of ${kindOf(type.of)}`;
  if (type.kind === "enum") return type.values.map(code).join(", ");
  if (type.kind === "struct") return "fields";
  if (!("min" in type)) return type.kind === "string" ? "text" : type.kind;
  return type.kind === "f32" || type.kind === "f64" || type.kind === "fixed" ? "number" : "whole number";
}

function defaultOf({ hasDefault, initial }: Field): string {
  if (!hasDefault) return "required";
  const isEmpty =
    initial === null ||
    initial === "" ||
    initial === false ||
    (Array.isArray(initial) && initial.length === 0);
  return isEmpty ? "" : code(typeof initial === "string" ? initial : JSON.stringify(initial));
}

function innerOf(type: FieldType): Fields {
  if (type.kind === "optional" || type.kind === "list") return innerOf(type.of.type);
  return type.kind === "struct" ? type.fields : {};
}

function rowsOf(fields: Fields, prefix = ""): string[][] {
  return Object.entries(fields).flatMap(([key, declared]) => [
    [code(prefix + key), kindOf(declared), defaultOf(declared), declared.description],
    ...rowsOf(innerOf(declared.type), `${prefix}${key}.`),
  ]);
}

const fieldTable = (fields: Fields): string =>
  table(["Field", "Takes", "Default", "Meaning"], rowsOf(fields));

function runeSection({ type, description = "", fields, defaults = {} }: RuneType): string[] {
  const usual = Object.entries(defaults).map(
    ([key, value]) => ` By default ${code(key)} is ${code(String(value))}.`,
  );
  return [
    `### ${type}`,
    description + usual.join(""),
    ...(Object.keys(fields).length > 0 ? [fieldTable(fields)] : []),
  ];
}

/** Every field, rune and name that a game's spell files can use, as Markdown. */
export function spellReference({ spellFields, runes, members }: Setup): string {
  const brackets = { "": "", number: "(5)", word: "('word')", spell: "('id')" };
  const questions = Object.entries(QUESTIONS).map(([name, [takes, meaning]]) => [
    code(name + brackets[takes]),
    meaning,
  ]);
  const meanings = (all: object): string[][] =>
    Object.entries(all).map(([name, meaning]) => [code(name), meaning]);
  const parts = [
    "# Spell reference",
    "`rollcast check --reference` prints this page from the definitions, with your game's own runes, rules and attributes.\nA formula or a list by level can stand for any number.",
    ...["## A spell", fieldTable(spellFields), "A stage has these too:", fieldTable(STAGE_FIELDS)],
    ...["## Names in formulas", table(["Name", "Meaning"], meanings(VALUES))],
    "After `caster.`, `target.`, `host.` or `owner.` comes a resource, an attribute or a question.",
    `This game's resources and attributes are ${[...members].map(code).join(", ")}.`,
    table(["Question", "Meaning"], questions),
    ...["## States", table(["State", "Meaning"], meanings(STATES))],
    ...["## Runes", "Every rune has these fields:", fieldTable({ ...ALL_RUNE_FIELDS, ...WHEN })],
    ...[...runes.values()].sort((a, b) => (a.type < b.type ? -1 : 1)).flatMap(runeSection),
  ];
  return `${parts.join("\n\n")}\n`;
}
