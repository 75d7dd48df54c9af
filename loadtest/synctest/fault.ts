import type { Difference } from "../../client-sdk/prediction/compare.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { brief } from "../../shared/text/brief.ts";

/** One value that two runs of a tick disagree on. */
export interface Mismatch {
  /** 0 for a resource, and for what belongs to no entity. */
  readonly entity: Entity;
  /** Such as `Health.current`. */
  readonly field: string;
  /** Undefined where a run lacks the whole component. */
  readonly values: readonly [first: unknown, second: unknown];
}

export function mismatchIn({ entity, component, field, predicted, confirmed }: Difference): Mismatch {
  return { entity, field: field ? `${component}.${field}` : component, values: [confirmed, predicted] };
}

export interface Fault extends Mismatch {
  readonly tick: number;
  readonly system: string;
  readonly message: string;
  /** The function that is blamed, such as `Date.now`. */
  readonly called?: string;
}

/** `runs` are the words for the two runs. */
export function faultOf(
  tick: number,
  system: string,
  mismatch: Mismatch,
  runs: readonly [string, string],
  cause: string,
): Fault {
  const { entity, field, values } = mismatch;
  const [first, second] = values.map(
    (value, i) => `${value === undefined ? "absent" : brief(value)} ${runs[i]}`,
  );
  const subject = entity === 0 ? field : `${field} of entity ${entity}`;
  const message = `At tick ${tick}, after ${system}, ${subject} is ${first} and ${second}.\n${cause}`;
  return { ...mismatch, tick, system, message };
}

/** A part of a world, as a developer knows it. */
export function partName(key: string): string {
  const [, kind, rest] = /^#(\w+):(.*)$/.exec(key) ?? [];
  if (kind === "local") return `the local of ${rest.split("|")[0]}`;
  if (kind === "message") return `the unread messages ${rest}`;
  if (kind === "removed") return `the unread removals of ${rest}`;
  if (kind === "added" || kind === "changed")
    return `what ${rest.replace(/^\w+:|\|.*/g, "")} has seen as ${kind}`;
  return key === "#observed" ? "an entity's own observers" : key;
}
