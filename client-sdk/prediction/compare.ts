import { type Entity, isProvisional, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { holdsEntities, mapEntities } from "../../shared/ecs/fields/entity-references.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { eachSlot, hasSlot, readRow } from "../../shared/ecs/storage/component-store.ts";
import type { World } from "../../shared/ecs/world.ts";
import { Cause } from "../../shared/game/cause.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import type { SnapshotReader } from "../replication/snapshot-reader.ts";
import { skipsRollback } from "./overlay.ts";

/** One way in which a prediction was wrong. */
export interface Difference {
  /** The server's id if it has the entity, and 0 for a resource. */
  readonly entity: Entity;
  readonly component: string;
  /** Undefined if only one side has the component. Then the values are whole, and the other is undefined. */
  readonly field: string | undefined;
  readonly predicted: unknown;
  readonly confirmed: unknown;
}

export function entitiesByCause(world: World): Map<string, Entity> {
  const store = world.storage.store(Cause);
  const found = new Map<string, Entity>();
  eachSlot(store, (slot) => found.set(store.columns[0][slot] as string, world.storage.entities.ids[slot]));
  return found;
}

/** Everything synced in which a predicted tick differs from the server's. A spawn is known by its cause. */
export function compare(
  predicted: SnapshotReader,
  confirmed: World,
  rules: readonly SyncRule[],
): Difference[] {
  const differences: Difference[] = [];
  const { ids } = confirmed.storage.entities;
  let byCause: Map<string, Entity> | undefined;
  const serverId = (entity: Entity): Entity => {
    if (!isProvisional(entity)) return entity;
    byCause ??= entitiesByCause(confirmed);
    return byCause.get(predicted.get(entity, Cause)?.path as string) ?? entity;
  };

  for (const rule of rules) {
    const { type } = rule;
    const skipsValues = skipsRollback(rule);
    const { name: component, layout } = type;
    const rows = predicted.rows(type);
    const store = confirmed.storage.store(type);
    const matched = new Set<number>();
    const differ = (entity: Entity, field: string | undefined, ours: unknown, theirs: unknown): number =>
      differences.push({ entity, component, field, predicted: ours, confirmed: theirs });

    eachSlot(rows, (slot) => {
      const entity = serverId(predicted.ids[slot]);
      const at = entity & SLOT_MASK;
      if (ids[at] !== entity || !hasSlot(store, at) || matched.has(at)) {
        return void differ(entity, undefined, readRow(layout, rows, slot), undefined);
      }
      matched.add(at);
      if (skipsValues) return;
      for (let k = 0; k < layout.keys.length; k++) {
        const theirs = store.columns[k][at];
        let ours = rows.columns[k][slot];
        if (ours === theirs) continue;
        if (holdsEntities(layout.types[k])) ours = mapEntities(layout.types[k], ours, serverId);
        if (!sameData(ours, theirs))
          differ(entity, layout.keys[k], layout.fromCell(k, ours), layout.fromCell(k, theirs));
      }
    });
    if (matched.size === store.size) continue;
    eachSlot(store, (slot) => matched.has(slot) || differ(ids[slot], undefined, undefined, store.read(slot)));
  }
  return differences;
}
