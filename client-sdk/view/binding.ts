import type { Values } from "../../shared/ecs/fields/field.ts";
import type { ComponentType } from "../../shared/ecs/storage/component.ts";
import type { ViewEntity } from "./view-entity.ts";

/** The values of a list of components, in the same order. */
export type BoundValues<Types extends readonly ComponentType[]> = {
  [I in keyof Types]: Readonly<Values<Types[I]["fields"]>>;
};

/** The callbacks for `view.bind`. They keep one object, such as a sprite or a mesh, for each entity. */
export interface Binder<Types extends readonly ComponentType[], Drawn> {
  /** Makes the object when an entity has all the components. `update` runs straight afterwards. */
  create(entity: ViewEntity, ...values: BoundValues<Types>): Drawn;
  /** Runs in every `view.update`. */
  update?(object: Drawn, entity: ViewEntity, ...values: BoundValues<Types>): void;
  /** Runs when the entity leaves the view or loses one of the components, or when the binding stops. */
  destroy?(object: Drawn, entity: ViewEntity): void;
}

/** What `view.bind` returns. */
export interface Binding<Drawn> {
  /** The object of each entity. An entity whose `create` threw has no object. */
  readonly objects: ReadonlyMap<ViewEntity, Drawn>;
  /** Destroys every object, and stops making new ones. */
  stop(): void;
}

type Call = (...args: unknown[]) => unknown;

/** A callback that throws is reported to `fail`, and the other entities are still drawn. */
export function bind<Drawn>(
  types: readonly ComponentType[],
  binder: Binder<never, Drawn>,
  view: { query(...types: ComponentType[]): ViewEntity[]; onUpdate(callback: () => void): () => void },
  fail: (error: unknown) => void,
): Binding<Drawn> {
  const objects = new Map<ViewEntity, Drawn>();
  const failed = new WeakSet<ViewEntity>();
  // One list serves every call, since there may be thousands in a frame.
  const args: unknown[] = [];
  let last: ViewEntity[] = [];
  let stopped = false;

  const destroy = (entity: ViewEntity): void => {
    const object = objects.get(entity) as Drawn;
    try {
      if (objects.delete(entity)) binder.destroy?.(object, entity);
    } catch (error) {
      fail(error);
    }
  };
  const draw = (entity: ViewEntity): void => {
    args[1] = entity;
    for (let i = 0; i < types.length; i++) args[i + 2] = entity.get(types[i]);
    if (!objects.has(entity)) {
      if (failed.has(entity)) return;
      failed.add(entity);
      objects.set(entity, (binder.create as Call).apply(binder, args.slice(1)) as Drawn);
      failed.delete(entity);
      if (stopped) return destroy(entity);
    }
    args[0] = objects.get(entity);
    (binder.update as Call | undefined)?.apply(binder, args);
  };
  const follow = (): void => {
    const now = view.query(...types);
    if (last.some((entity, i) => entity !== now[i])) {
      const kept = new Set(now);
      for (const entity of last) if (!kept.has(entity)) destroy(entity);
    }
    for (const entity of (last = now)) {
      try {
        if (!stopped) draw(entity);
      } catch (error) {
        fail(error);
      }
    }
  };

  const remove = view.onUpdate(follow);
  follow();
  return {
    objects,
    stop() {
      stopped = true;
      remove();
      last.forEach(destroy);
    },
  };
}
