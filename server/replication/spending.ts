import type { Replicator } from "./replicator.ts";

/** What one part of the SDK's patches has cost, for all of a room's clients together. */
export interface Spent {
  /** A synced type's name, or one of the parts that belong to none, in brackets. */
  readonly part: string;
  /** Undefined for the bits that say which rows changed. */
  readonly field?: string;
  /** The field's kind, such as `f32`. */
  readonly kind?: string;
  readonly bytes: number;
  /** How many values of the field were sent. */
  readonly values: number;
}

/** Where a room's packed bytes have gone since it started. The parts add up to the whole. */
export function spendingOf({ tables, packer: { spent } }: Pick<Replicator, "tables" | "packer">): Spent[] {
  const types = tables.trackers.flatMap(({ table: { layout }, bits, values }): Spent[] => [
    ...layout.keys.map((field, k) => ({
      part: layout.name,
      field,
      kind: layout.types[k].kind,
      bytes: bits[k] / 8,
      values: values[k],
    })),
    { part: layout.name, bytes: bits[layout.keys.length] / 8, values: 0 },
  ]);
  const rest = (spent.total - spent.reports) / 8 - types.reduce((sum, { bytes }) => sum + bytes, 0);
  return [
    ...types,
    { part: "(effects)", bytes: spent.effects / 8, values: 0 },
    { part: "(outcomes and acknowledgements)", bytes: (spent.reports - spent.effects) / 8, values: 0 },
    { part: "(entities and framing)", bytes: rest, values: 0 },
  ];
}
