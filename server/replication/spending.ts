import type { FieldType } from "../../shared/ecs/fields/field.ts";
import type { Replicator } from "./replicator.ts";

/** A float gets a hint if it takes this share of the bytes, and this many bits for each value. */
const HINT = { percent: 10, bits: 6 };

/** What one part of the SDK's patches has cost, for all clients together. */
export interface Spent {
  /** A synced type's name, or one of the parts that belong to none, in brackets. */
  readonly part: string;
  /** Empty for the bits that say which rows changed. */
  readonly field: string;
  /** Whether the field holds an `f32` or an `f64`, at any depth. */
  readonly floats: boolean;
  readonly bytes: number;
  /** How many values of the field were sent. */
  readonly values: number;
}

/** One line of "where the bytes go". */
export interface Share {
  /** Such as `Position.x`, `Position (which rows)` or `(effects)`. */
  readonly name: string;
  readonly bytes: number;
  readonly percent: number;
  /** What would save much of it. */
  readonly hint: string | null;
}

function holdsFloats(type: FieldType): boolean {
  if (type.kind === "struct") return Object.values(type.fields).some((inner) => holdsFloats(inner.type));
  return "of" in type ? holdsFloats(type.of.type) : type.kind === "f32" || type.kind === "f64";
}

function nameOf({ part, field }: Spent): string {
  return field ? `${part}.${field}` : part.startsWith("(") ? part : `${part} (which rows)`;
}

/** Where a room's packed bytes have gone since it started. The parts add up to the whole. */
export function spendingOf({ tables, packer: { spent } }: Pick<Replicator, "tables" | "packer">): Spent[] {
  const other = (part: string, bits: number): Spent => ({
    part,
    field: "",
    floats: false,
    bytes: bits / 8,
    values: 0,
  });
  const types = tables.trackers.flatMap(({ table: { layout }, bits, values }): Spent[] => [
    ...layout.keys.map((field, k) => ({
      part: layout.name,
      field,
      floats: holdsFloats(layout.types[k]),
      bytes: bits[k] / 8,
      values: values[k],
    })),
    other(layout.name, bits[layout.keys.length]),
  ]);
  const inTypes = 8 * types.reduce((sum, { bytes }) => sum + bytes, 0);
  return [
    ...types,
    other("(effects)", spent.effects),
    other("(outcomes and acknowledgements)", spent.reports - spent.effects),
    other("(entities and framing)", spent.total - spent.reports - inTypes),
  ];
}

/** Adds the lists up by part and field, and takes `less` away. What cost nothing is left out. */
export function sumSpending(lists: readonly (readonly Spent[])[], less: readonly Spent[] = []): Spent[] {
  const sums = new Map<string, Spent>();
  const add = (spent: Spent, sign: number): void => {
    const { bytes = 0, values = 0 } = sums.get(nameOf(spent)) ?? {};
    sums.set(nameOf(spent), {
      ...spent,
      bytes: bytes + sign * spent.bytes,
      values: values + sign * spent.values,
    });
  };
  for (const list of lists) for (const spent of list) add(spent, 1);
  for (const spent of less) add(spent, -1);
  return [...sums.values()].filter(({ bytes }) => bytes > 0);
}

/** The largest first. */
export function sharesOf(spending: readonly Spent[]): Share[] {
  const total = spending.reduce((sum, { bytes }) => sum + bytes, 0);
  const shareOf = (spent: Spent): Share => {
    const { bytes, floats, values } = spent;
    const [percent, bits] = [(100 * bytes) / total, (8 * bytes) / values];
    const wasteful = floats && percent >= HINT.percent && bits >= HINT.bits;
    const hint = `Its floats take ${Math.round(bits)} bits a change. With field.fixed, steady motion takes 1 to 3.`;
    return { name: nameOf(spent), bytes, percent, hint: wasteful ? hint : null };
  };
  return spending
    .filter(({ bytes }) => bytes > 0)
    .map(shareOf)
    .sort((a, b) => b.bytes - a.bytes);
}
