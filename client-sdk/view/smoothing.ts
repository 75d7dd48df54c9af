import { isTeleport, type SyncRule, turn } from "../../shared/game/sync.ts";
import type { Value } from "../replication/snapshot-reader.ts";
import type { ViewEntity } from "./view-entity.ts";

/** Below this, what is left of a correction is dropped. */
const NEGLIGIBLE = 1e-4;

/** Keeps the entity where it was drawn, by an error that then fades. A teleport is shown as one. */
export function noteCorrection(entity: ViewEntity, rule: SyncRule, before: Value, after: Value): void {
  if (isTeleport(rule, before, after)) return void entity.errors.delete(rule.type);
  const error = entity.errors.get(rule.type) ?? {};
  for (const key of rule.interpolate)
    error[key] = (error[key] ?? 0) + (before[key] as number) - (after[key] as number);
  for (const key of rule.angles)
    error[key] = (error[key] ?? 0) + turn(after[key] as number, before[key] as number);
  entity.errors.set(rule.type, error);
}

/** `value` with the entity's error added, after that has shrunk to the share `keep`. */
export function smoothed(entity: ViewEntity, rule: SyncRule, value: Value, keep: number): Value {
  const error = entity.errors.get(rule.type);
  if (error === undefined) return value;
  const shown = { ...value } as Record<string, number>;
  let left = 0;
  for (const key in error) {
    shown[key] += error[key] *= keep;
    left += Math.abs(error[key]);
  }
  if (left > NEGLIGIBLE) return shown;
  entity.errors.delete(rule.type);
  return value;
}
