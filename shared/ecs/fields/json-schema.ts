import { isWhole, NUMBER_RANGES, type NumberType } from "./accept.ts";
import type { Field, Fields, FieldType } from "./field.ts";

export type JsonSchema = Record<string, unknown>;

export interface ObjectSchema extends JsonSchema {
  type: "object";
  properties: Record<string, JsonSchema>;
  required: string[];
  additionalProperties: false;
}

function numberSchema(type: NumberType): JsonSchema {
  // The limits of a float or of a safe integer would be noise in an editor.
  const open =
    type.kind === "f32" || type.kind === "f64" || type.kind === "int" ? NUMBER_RANGES[type.kind] : [];
  return {
    type: isWhole(type) ? "integer" : "number",
    ...(type.min !== open[0] && { minimum: type.min }),
    ...(type.max !== open[1] && { maximum: type.max }),
  };
}

function typeSchema(type: FieldType, partial: boolean): JsonSchema {
  switch (type.kind) {
    case "bool":
      return { type: "boolean" };
    case "entity":
      return { type: "integer", minimum: 0 };
    case "string":
      return { type: "string", ...(type.max < Infinity && { maxLength: type.max }) };
    case "enum":
      return { type: "string", enum: [...type.values] };
    case "list":
      return {
        type: "array",
        items: fieldSchema(type.of, partial),
        ...(type.max < Infinity && { maxItems: type.max }),
      };
    case "optional":
      return { anyOf: [typeSchema(type.of.type, partial), { type: "null" }] };
    case "struct":
      return jsonSchemaOf(type.fields, { partial });
    case "data":
      return {};
    default:
      return numberSchema(type);
  }
}

function fieldSchema({ type, description, hasDefault, initial }: Field, partial: boolean): JsonSchema {
  return {
    ...typeSchema(type, partial),
    ...(description && { description }),
    ...(hasDefault && { default: initial }),
  };
}

/**
 * The JSON Schema of an object with these fields, in keywords that draft 7 and 2020-12 share. A field without
 * a default is required, as in a command or a rune, unless the object may be `partial`, as a component may.
 */
export function jsonSchemaOf(fields: Fields, { partial = false }: { partial?: boolean } = {}): ObjectSchema {
  const keys = Object.keys(fields);
  return {
    type: "object",
    properties: Object.fromEntries(keys.map((key) => [key, fieldSchema(fields[key], partial)])),
    required: keys.filter((key) => !partial && !fields[key].hasDefault),
    additionalProperties: false,
  };
}
