import type { Field, Fields } from "../../shared/ecs/fields/field.ts";
import { type JsonSchema, jsonSchemaOf, type ObjectSchema } from "../../shared/ecs/fields/json-schema.ts";
import { fieldsOf, holdsRunes, type RuneType } from "../../shared/magic/library/rune-type.ts";
import type { Setup } from "../../shared/magic/library/setup.ts";
import { ALL_SPELL_FIELDS, stageFieldsOf } from "../../shared/magic/library/spell-format.ts";

const listOf = (name: string): JsonSchema => ({ type: "array", items: { $ref: `#/definitions/${name}` } });
/** A number in quotes is a slip, and no formula. */
const FORMULA = { type: "string", not: { pattern: "^\\s*-?[\\d.]*\\s*$" } };
const COMPUTED = {
  description: "A formula, or a list by level.",
  anyOf: [
    { $ref: "#/definitions/formula" },
    { type: "array", minItems: 1, items: { anyOf: [{ type: "number" }, { $ref: "#/definitions/formula" }] } },
  ],
};

/** Lets a formula or a list by level stand for each number, and gives lists of runes their shape. */
function widen({ type }: Field, schema: JsonSchema): void {
  if (type.kind === "optional") widen(type.of, (schema.anyOf as JsonSchema[])[0]);
  if (type.kind === "list") widen(type.of, schema.items as JsonSchema);
  if (type.kind === "struct") widenAll(type.fields, schema as ObjectSchema);
  if (type === ALL_SPELL_FIELDS.stages.type) Object.assign(schema, listOf("stage"));
  if (!("min" in type)) return;
  const { type: kind, minimum, maximum } = schema;
  for (const key of ["type", "minimum", "maximum"]) delete schema[key];
  schema.anyOf = [{ type: kind, minimum, maximum }, { $ref: "#/definitions/computed" }];
}

function widenAll(fields: Fields, { properties }: ObjectSchema): void {
  for (const key in fields) {
    if (holdsRunes(fields[key])) Object.assign(properties[key], listOf("rune"));
    else widen(fields[key], properties[key]);
  }
}

function schemaOf(fields: Fields): ObjectSchema {
  const schema = jsonSchemaOf(fields);
  widenAll(fields, schema);
  return schema;
}

/** `if` and `then`, not `oneOf`: an editor can then name the wrong field, and not just say that nothing fits. */
function runeCase(rune: RuneType): JsonSchema {
  const { type, description, defaults = {} } = rune;
  const schema = schemaOf(fieldsOf(rune));
  for (const [key, value] of Object.entries(defaults)) schema.properties[key].default = value;
  return {
    if: { properties: { type: { const: type } }, required: ["type"] },
    then: { description, ...schema, properties: { type: { const: type }, ...schema.properties } },
  };
}

/** The JSON Schema of a game's spell files. */
export function spellSchema({ spellFields, gamesFields, runes }: Setup): JsonSchema {
  const spell = schemaOf(spellFields);
  const rune = {
    type: "object",
    properties: { type: { enum: [...runes.keys()] } },
    required: ["type"],
    allOf: [...runes.values()].map(runeCase),
  };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A spell",
    ...spell,
    properties: { $schema: { type: "string" }, ...spell.properties },
    if: gamesFields.includes("passive") || { not: { required: ["passive"] } },
    then: { required: ["runes"] },
    definitions: { rune, stage: schemaOf(stageFieldsOf(gamesFields)), formula: FORMULA, computed: COMPUTED },
  };
}
