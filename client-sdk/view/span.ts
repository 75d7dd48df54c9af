import { ChildOf } from "../../shared/ecs/lifecycle/hierarchy.ts";
import { readRow } from "../../shared/ecs/storage/component-store.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { blend, type SyncRule } from "../../shared/game/sync.ts";
import { indicesOf, type SyncedState, type Value } from "../replication/synced-state.ts";
import { Table } from "../replication/table.ts";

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
  /** By column, whether it is interpolated. Undefined if the rule has rotations. */
  readonly #linear: boolean[] | undefined;
  /** A table of one row, in which a value is put together. */
  readonly #row: Table;

  constructor(rules: readonly SyncRule[], index: number) {
    const rule = (this.rule = rules[index]);
    this.blended = isBlended(rule);
    this.#index = index;
    this.#parents = indicesOf(rules).get(ChildOf);
    const { keys } = rule.type.layout;
    if (rule.angles.length === 0 && rule.quaternion === undefined)
      this.#linear = keys.map((key) => rule.interpolate.includes(key));
    this.#row = new Table(
      keys.map((_, k) => (this.#linear?.[k] ? new Float64Array(1) : [undefined])),
      [0],
    );
  }

  /** `entity` is alive in the span's shown state, or is 0. */
  read({ from, to, share, shown }: Span, entity: Entity): Value | undefined {
    const i = this.#index;
    const { layout } = this.rule.type;
    const slot = entity & SLOT_MASK;
    const start = from.tables[i];
    const end = to.tables[i];
    const row = entity === 0 ? -1 : shown.tables[i].find(slot);
    if (row < 0) return undefined;
    if (!this.blended || start === end) return readRow(layout, shown.tables[i], row);
    const other = shown === from ? to : from;
    const otherRow = other.ids === shown.ids ? other.tables[i].find(slot) : other.find(entity, i);
    if (otherRow < 0 || this.#changesParent(from, to, entity)) return readRow(layout, shown.tables[i], row);

    const first = shown === from ? row : otherRow;
    const last = shown === from ? otherRow : row;
    if (this.#linear === undefined || share >= 1)
      return blend(this.rule, readRow(layout, start, first), readRow(layout, end, last), share);

    // What `blend` does, straight from the columns. A page reads this for each body in each frame.
    const linear = this.#linear;
    const cells = this.#row.columns;
    let squared = 0;
    for (let k = 0; k < cells.length; k++) {
      if (linear[k]) {
        const cell = start.columns[k][first] as number;
        const step = (end.columns[k][last] as number) - cell;
        squared += step * step;
        cells[k][0] = cell + step * share;
      } else {
        cells[k][0] = start.columns[k][first];
      }
    }
    const jumps = squared > this.rule.teleport * this.rule.teleport;
    return jumps ? readRow(layout, start, first) : readRow(layout, this.#row, 0);
  }

  #changesParent(from: SyncedState, to: SyncedState, entity: Entity): boolean {
    const i = this.#parents;
    return (
      i !== undefined && from.tables[i] !== to.tables[i] && parentOf(from, entity) !== parentOf(to, entity)
    );
  }
}
