import { acceptRecord } from "./accept.ts";
import type { Fields, FieldType } from "./field.ts";
import { isRecord } from "./plain-data.ts";

export type Path = readonly (string | number)[];

/** Hears of a field that a value lacks, or has and should not. An extra field that is heard of is dropped. */
export type Mismatch = (problem: "missing" | "extra", path: Path) => void;

function complete(type: FieldType, value: unknown, path: Path, tolerate: Mismatch | undefined): unknown {
  if (type.kind === "optional") return complete(type.of.type, value, path, tolerate);
  if (type.kind === "list" && Array.isArray(value))
    return value.map((item, i) => complete(type.of.type, item, [...path, i], tolerate));
  if (type.kind !== "struct" || !isRecord(value)) return value;
  const record = tolerate ? {} : { ...value };
  for (const key of Object.keys(value))
    if (!Object.hasOwn(type.fields, key)) tolerate?.("extra", [...path, key]);
  for (const [key, inner] of Object.entries(type.fields)) {
    if (value[key] === undefined) tolerate?.("missing", [...path, key]);
    record[key] =
      value[key] === undefined ? inner.initial : complete(inner.type, value[key], [...path, key], tolerate);
  }
  return record;
}

/** Checks a value from outside as strictly as a command's, except that a missing field takes its default. */
export function conform(fields: Fields, value: unknown, tolerate?: Mismatch): Record<string, unknown> {
  return acceptRecord(fields, complete({ kind: "struct", fields }, value, [], tolerate), true);
}
