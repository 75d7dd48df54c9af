import { ChildOf } from "../../shared/ecs/lifecycle/hierarchy.ts";
import { readRow } from "../../shared/ecs/storage/component-store.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { blend, type SyncRule } from "../../shared/game/sync.ts";
import { indicesOf, type SyncedState, type Value } from "../replication/synced-state.ts";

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
  /** The columns to interpolate, if nothing else blends. */
  readonly #linear: number[] | undefined;

  constructor(rules: readonly SyncRule[], index: number) {
    const rule = (this.rule = rules[index]);
    this.blended = isBlended(rule);
    this.#index = index;
    this.#parents = indicesOf(rules).get(ChildOf);
    if (rule.angles.length === 0 && rule.quaternion === undefined)
      this.#linear = rule.interpolate.map((key) => rule.type.layout.keys.indexOf(key));
  }

  read({ from, to, share, shown }: Span, entity: Entity): Value | undefined {
    const i = this.#index;
    const { layout } = this.rule.type;
    const row = entity === 0 ? -1 : shown.find(entity, i);
    if (row < 0) return undefined;
    const moves = this.blended && from.tables[i] !== to.tables[i];
    const other = moves ? (shown === from ? to : from).find(entity, i) : -1;
    if (other < 0 || this.#changesParent(from, to, entity)) return readRow(layout, shown.tables[i], row);

    const first = shown === from ? row : other;
    const last = shown === from ? other : row;
    const value = readRow(layout, from.tables[i], first);
    const linear = this.#linear;
    if (linear === undefined || share >= 1)
      return blend(this.rule, value, readRow(layout, to.tables[i], last), share);

    // What `blend` does, straight from the columns. A page reads this for each body in each frame.
    const starts = from.tables[i].columns as readonly number[][];
    const ends = to.tables[i].columns as readonly number[][];
    let squared = 0;
    for (let n = 0; n < linear.length; n++) {
      const step = ends[linear[n]][last] - starts[linear[n]][first];
      squared += step * step;
    }
    if (squared === 0 || squared > this.rule.teleport * this.rule.teleport) return value;
    for (let n = 0; n < linear.length; n++) {
      const start = starts[linear[n]][first];
      value[layout.keys[linear[n]]] = start + (ends[linear[n]][last] - start) * share;
    }
    return value;
  }

  #changesParent(from: SyncedState, to: SyncedState, entity: Entity): boolean {
    const i = this.#parents;
    return (
      i !== undefined && from.tables[i] !== to.tables[i] && parentOf(from, entity) !== parentOf(to, entity)
    );
  }
}
