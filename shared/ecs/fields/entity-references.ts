import type { Entity, Fields, FieldType } from "./field.ts";

export function holdsEntities(type: FieldType): boolean {
  if (type.kind === "list" || type.kind === "optional") return holdsEntities(type.of.type);
  if (type.kind === "struct") return Object.values(type.fields).some((inner) => holdsEntities(inner.type));
  return type.kind === "entity";
}

/** A copy of `value` in which `map` has replaced each reference, at any depth. 0 stays 0. */
export function mapEntities(type: FieldType, value: unknown, map: (entity: Entity) => unknown): unknown {
  if (value === null || !holdsEntities(type)) return value;
  if (type.kind === "optional") return mapEntities(type.of.type, value, map);
  if (type.kind === "list") return (value as unknown[]).map((item) => mapEntities(type.of.type, item, map));
  if (type.kind === "struct") return mapRecordEntities(type.fields, value as object, map);
  return value === 0 ? 0 : map(value as Entity);
}

export function mapRecordEntities(
  fields: Fields,
  record: object,
  map: (entity: Entity) => unknown,
): Record<string, unknown> {
  const mapped: Record<string, unknown> = {};
  for (const key in fields) mapped[key] = mapEntities(fields[key].type, record[key as keyof object], map);
  return mapped;
}
