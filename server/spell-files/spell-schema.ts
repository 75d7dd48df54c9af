import type { Fields } from "../../shared/ecs/fields/field.ts";
import { type JsonSchema, jsonSchemaOf, type ObjectSchema } from "../../shared/ecs/fields/json-schema.ts";
import { holdsRunes, RUNE_FIELDS, type RuneType } from "../../shared/magic/library/rune-type.ts";
import type { Setup } from "../../shared/magic/library/setup.ts";

const RUNE_LIST = { type: "array", items: { $ref: "#/definitions/rune" } };

function schemaOf(fields: Fields): ObjectSchema {
  const schema = jsonSchemaOf(fields);
  for (const key in fields) if (holdsRunes(fields[key])) Object.assign(schema.properties[key], RUNE_LIST);
  return schema;
}

/** `if` and `then`, not `oneOf`: an editor can then name the wrong field, and not just say that nothing fits. */
function runeCase({ type, fields, description, defaults = {} }: RuneType): JsonSchema {
  const schema = schemaOf({ ...fields, ...RUNE_FIELDS });
  for (const [key, value] of Object.entries(defaults)) schema.properties[key].default = value;
  return {
    if: { properties: { type: { const: type } }, required: ["type"] },
    then: { description, ...schema, properties: { type: { const: type }, ...schema.properties } },
  };
}

/** The JSON Schema of a game's spell files. */
export function spellSchema({ spellFields, runes }: Setup): JsonSchema {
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
    required: [...spell.required, "runes"],
    definitions: { rune },
  };
}
