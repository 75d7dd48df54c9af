import type { Fields, FieldType } from "../../../ecs/index.ts";
import { isRecord } from "../../../game/plugin-tools.ts";
import { clamp } from "../../../math/math.ts";
import { evaluate, type Facts, factsAtLevel } from "./evaluate.ts";
import { type Formula, parseFormula, partsOf } from "./parse.ts";

export type Path = readonly (string | number)[];
export type NumberType = Extract<FieldType, { min: number }>;
/** A number as a spell writes it: plain, a formula, or a list of those by level. */
export type Computed = number | string | readonly (number | string)[];
type Data = Readonly<Record<string, unknown>>;

/** A number field that holds a formula. */
export interface Slot {
  readonly path: Path;
  readonly formula: Formula;
  readonly type: NumberType;
}

export function formulaOf(written: Computed): Formula {
  if (typeof written === "number") return { kind: "number", value: written };
  return typeof written === "string"
    ? parseFormula(written)
    : { kind: "levels", args: written.map(formulaOf) };
}

/** As a part of a longer formula. */
export function sourceOf(written: Computed): string {
  if (typeof written === "number") return Number.isInteger(written) ? String(written) : written.toFixed(12);
  return typeof written === "string" ? `(${written})` : `[${written.map(sourceOf).join(", ")}]`;
}

/** Brought into the field's range. A whole-number field takes the nearest. */
export function fit({ kind, min, max }: NumberType, value: number): number {
  return (
    clamp(kind === "f32" || kind === "f64" || kind === "fixed" ? value : Math.round(value), min, max) + 0
  );
}

export const valueOf = ({ formula, type }: Slot, facts: Facts): number => fit(type, evaluate(formula, facts));

function take(type: FieldType, value: unknown, path: Path, slots: Slot[]): unknown {
  if (value === null || value === undefined) return value;
  if (type.kind === "optional") return take(type.of.type, value, path, slots);
  if (type.kind === "struct" && isRecord(value)) return takeFormulas(type.fields, value, slots, path);
  if (type.kind === "list" && Array.isArray(value))
    return value.map((item, i) => take(type.of.type, item, [...path, i], slots));
  if (!("min" in type) || typeof value === "number") return value;
  const slot = { path, formula: formulaOf(value as Computed), type };
  slots.push(slot);
  return valueOf(slot, factsAtLevel(1));
}

/** Moves the formulas of checked data into `slots`. Each leaves its value at level 1, with all else 0. */
export function takeFormulas(fields: Fields, given: Data, slots: Slot[], path: Path = []): Data {
  const plain = { ...given };
  for (const [key, { type }] of Object.entries(fields))
    if (Object.hasOwn(given, key)) plain[key] = take(type, given[key], [...path, key], slots);
  return plain;
}

/** A copy with one value changed. What is not on the path is shared, so lists of runes keep their identity. */
export function withValue<T>(data: T, path: Path, value: unknown, depth = 0): T {
  if (depth === path.length) return value as T;
  const copy = (Array.isArray(data) ? [...data] : { ...data }) as Record<string | number, unknown>;
  copy[path[depth]] = withValue(copy[path[depth]], path, value, depth + 1);
  return copy as T;
}

export function withValues<T>(data: T, slots: readonly Slot[], facts: Facts): T {
  return slots.reduce((filled, slot) => withValue(filled, slot.path, valueOf(slot, facts)), data);
}

/** Where a scope's numbers say that its event has a tag. */
export const tagKey = (tag: string): string => `event ${tag}`;

/** The names, parties and event's tags that a formula reads. */
export function readsOf(formula: Formula): string[] {
  return partsOf(formula).flatMap((part) => {
    if (part.kind === "levels") return "level";
    if (part.kind === "name") return ["distance", "from_origin"].includes(part.name) ? "target" : part.name;
    if (part.kind === "call") return part.name === "random" ? "target" : [];
    if (part.kind !== "member") return [];
    if (part.name === "is_host") return [part.who, "host"];
    if (part.name === "facing") return [part.who, "target"];
    return part.who === "event" ? tagKey(part.word ?? "") : part.who;
  });
}
