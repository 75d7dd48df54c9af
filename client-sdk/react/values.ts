import { useCallback, useEffect, useRef, useSyncExternalStore } from "react";
import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { ComponentType, ResourceType } from "../../shared/ecs/storage/component.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { EffectType } from "../../shared/game/effect.ts";
import type { EffectEvent } from "../prediction/effects.ts";
import type { ViewEntity } from "../view/view-entity.ts";
import type { View } from "../view/view.ts";
import { useClient } from "./provider.ts";

const isPlain = (value: unknown): value is Record<string, unknown> =>
  Array.isArray(value) || (isRecord(value) && Object.getPrototypeOf(value) === Object.prototype);

/** Lists and plain objects are compared by what they hold. Anything else, such as a `ViewEntity`, by identity. */
function same(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (Array.isArray(a) || Array.isArray(b))
    return (
      Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((each, i) => same(each, b[i]))
    );
  if (!isPlain(a) || !isPlain(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => key in b && same(a[key], b[key]));
}

/**
 * Returns the result of `read`, which is called after each `view.update`. The component renders again only if
 * the result changes. Lists and plain objects are compared by their contents.
 */
export function useView<Result>(read: (view: View) => Result): Result {
  const { view } = useClient();
  const last = useRef<Result>(undefined);
  const subscribe = useCallback((changed: () => void) => view.onUpdate(changed), [view]);
  const snapshot = (): Result => {
    const result = read(view);
    return same(last.current, result) ? (last.current as Result) : (last.current = result);
  };
  return useSyncExternalStore(subscribe, snapshot, snapshot);
}

/**
 * Returns an entity's component as it is drawn. It is undefined if the entity is not in the view, or does not
 * have the component.
 */
export function useComponent<F extends Fields>(
  entity: Entity | ViewEntity | undefined,
  type: ComponentType<F>,
): Readonly<Values<F>> | undefined {
  return useView((view) => (typeof entity === "number" ? view.get(entity) : entity)?.get(type));
}

/**
 * Returns the entities that have all these components. It renders again when the list changes, but not when a
 * value does.
 */
export function useQuery(...types: ComponentType[]): readonly ViewEntity[] {
  return useView((view) => view.query(...types));
}

/** Returns a resource as it is drawn, and renders again when it changes. */
export function useResource<F extends Fields>(type: ResourceType<F>): Readonly<Values<F>> | undefined {
  return useView((view) => view.getResource(type));
}

/** Listens with `view.onEffect` while the component is mounted. You may pass a new listener in each render. */
export function useGameEffect<F extends Fields>(
  type: EffectType<F>,
  listener: (event: EffectEvent<F>) => void,
): void {
  const { view } = useClient();
  const latest = useRef(listener);
  useEffect(() => void (latest.current = listener));
  useEffect(() => view.onEffect(type, (event) => latest.current(event)), [view, type]);
}
