import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { ChildOf } from "../../shared/ecs/lifecycle/hierarchy.ts";
import { readRow } from "../../shared/ecs/storage/component-store.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { generateBlender, type RowBlender } from "../../shared/ecs/storage/generated-code.ts";
import { blend, type SyncRule } from "../../shared/game/sync.ts";
import { indicesOf, type SyncedState, type Value } from "../replication/synced-state.ts";
import type { Table } from "../replication/table.ts";

/** One of the view's two times: a share of the way between two states of one world. */
export interface Span {
  readonly from: SyncedState;
  readonly to: SyncedState;
  readonly share: number;
  /** `from` or `to`: the one that says what exists, and gives the components that do not blend. */
  readonly shown: SyncedState;
}

export const isBlended = ({ interpolate, angles, quaternion }: SyncRule): boolean =>
  interpolate.length + angles.length > 0 || quaternion !== undefined;

/** A child's coordinates may be relative to its parent, so those under two parents have nothing between them. */
export function parentOf(state: SyncedState, entity: Entity): Entity {
  return state.get(entity, ChildOf)?.parent ?? 0;
}

/** Reads one synced component from spans. */
export class SpanReader {
  readonly rule: SyncRule;
  readonly blended: boolean;
  readonly #index: number;
  /** The index of `ChildOf`, if it is synced. */
  readonly #parents: number | undefined;
  /** Does what `blend` does, straight from the columns. A page reads each body in each frame. */
  readonly #blendRow: RowBlender | undefined;
  /** Whether equal values have identical fields, which lists and records need not. */
  readonly #flat: boolean;

  constructor(rules: readonly SyncRule[], index: number) {
    const rule = (this.rule = rules[index]);
    const { layout } = rule.type;
    this.blended = isBlended(rule);
    this.#index = index;
    this.#parents = indicesOf(rules).get(ChildOf);
    this.#flat = !layout.arrays.includes(undefined);
    if (rule.angles.length === 0 && rule.quaternion === undefined)
      this.#blendRow = generateBlender(layout, rule.interpolate);
  }

  /** `entity` is alive in the span's shown state, or is 0. Gives `known` itself if the value equals that. */
  read({ from, to, share, shown }: Span, entity: Entity, known?: Value): Value | undefined {
    const i = this.#index;
    const slot = entity & SLOT_MASK;
    const table = shown.tables[i];
    const row = entity === 0 ? -1 : table.find(slot);
    if (row < 0) return undefined;
    const other = shown === from ? to : from;
    const second = other.tables[i];
    if (!this.blended || second === table) return this.#between(table, row, table, row, 0, known);
    const otherRow = other.ids === shown.ids ? second.find(slot) : other.find(entity, i);
    if (otherRow < 0 || this.#changesParent(from, to, entity))
      return this.#between(table, row, table, row, 0, known);
    return shown === from
      ? this.#between(table, row, second, otherRow, share, known)
      : this.#between(second, otherRow, table, row, share, known);
  }

  /** `known` if it equals `value`, so that a value which stands still stays one object. */
  reuse(value: Value, known: Value | undefined): Value {
    const { keys } = this.rule.type.layout;
    if (known === undefined || known === value) return value;
    for (let k = 0; k < keys.length; k++) if (!sameData(value[keys[k]], known[keys[k]])) return value;
    return known;
  }

  #between(start: Table, first: number, end: Table, last: number, share: number, known?: Value): Value {
    const { rule } = this;
    const { layout } = rule.type;
    if (this.#blendRow === undefined || share >= 1)
      return this.reuse(blend(rule, readRow(layout, start, first), readRow(layout, end, last), share), known);
    const most = rule.teleport * rule.teleport;
    const value = this.#blendRow(layout, start.columns, first, end.columns, last, share, most, known);
    return this.#flat ? value : this.reuse(value, known);
  }

  #changesParent(from: SyncedState, to: SyncedState, entity: Entity): boolean {
    const i = this.#parents;
    return (
      i !== undefined && from.tables[i] !== to.tables[i] && parentOf(from, entity) !== parentOf(to, entity)
    );
  }
}
