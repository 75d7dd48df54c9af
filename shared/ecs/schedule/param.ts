import { show } from "../../text/suggest.ts";
import type { Commands } from "../lifecycle/commands.ts";
import { hiddenResource, type ResourceType, type ValueOf } from "../storage/component.ts";
import type { Fields, Values } from "../fields/field.ts";
import type { Hierarchy } from "../lifecycle/hierarchy.ts";
import type { Random } from "./random.ts";
import type { Binding, Param, SystemContext } from "../query/binding.ts";
import type { Fetched, Optional, Write } from "../query/terms.ts";
import type { Time } from "./time.ts";
import type { World } from "../world.ts";

type ParamClass = typeof World | typeof Commands | typeof Time | typeof Random | typeof Hierarchy;
type ResourceParam = ResourceType | Write<ResourceType> | Optional<ResourceType | Write<ResourceType>>;
/** The second argument of `system`: its parameters by name. */
export type Params = Readonly<Record<string, ParamClass | ResourceParam | Param<unknown>>>;

/** What a system's function gets for its parameters. */
export type Args<P extends Params> = {
  readonly [K in keyof P]: P[K] extends ResourceParam
    ? Fetched<P[K]>
    : P[K] extends ParamClass
      ? P[K]["prototype"]
      : P[K] extends Param<infer T>
        ? T
        : never;
};

function bindResource(
  param: ResourceParam,
  { world, access }: SystemContext,
  required: boolean,
): Binding<unknown> {
  const writes = "term" in param;
  const type = (writes ? param.of : param) as ResourceType;
  if (type.kind !== "resource") throw new Error(`${type.name} is a component; ask for it through a query`);
  const store = world.storage.store(type);
  access[writes ? "writes" : "reads"].add(type.name);
  let value = writes ? store.view(0) : undefined;
  let version = -1;
  const fetch = (): unknown => {
    if (!store.has(0)) {
      if (required)
        throw new Error(
          `the world has no resource ${type.name}; insert it, or ask for optional(${type.name})`,
        );
      return undefined;
    }
    if (!writes && version !== store.version) value = Object.freeze(store.read(0));
    version = store.version;
    return value;
  };
  return { fetch };
}

export function bindParam(param: Params[string], context: SystemContext): Binding<unknown> {
  if (typeof param === "function" && "bindParam" in param) return param.bindParam(context);
  if (typeof param === "function" || (typeof param === "object" && param !== null)) {
    if ("term" in param && param.term === "optional") return bindResource(param.of, context, false);
    if ("term" in param || "layout" in param) return bindResource(param as ResourceParam, context, true);
    if (typeof param === "object" && "bind" in param) return param.bind(context);
  }
  throw new Error(`${context.key} is not a system parameter: got ${show(param)}`);
}

/**
 * A system parameter that holds private state for this system. The state is stored in the world, so it rolls
 * back.
 */
export function local<F extends Fields>(fields: F): Param<Values<F>> {
  return {
    bind({ world: { storage }, key }) {
      const store = storage.store(hiddenResource(`local:${key}`, fields));
      const value = store.view(0) as Values<F>;
      return {
        fetch() {
          if (!store.has(0)) store.put(0, store.layout.defaults);
          return value;
        },
      };
    },
  };
}

/** What a system gets from `tracked`. */
export interface Tracked<T> {
  /** The resource's value, or undefined if the world does not have it. */
  readonly value: T | undefined;
  readonly added: boolean;
  readonly changed: boolean;
}

/**
 * A system parameter that reads a resource, and tells whether it was added or changed since the system last
 * ran.
 */
export function tracked<R extends ResourceType>(type: R): Param<Tracked<Readonly<ValueOf<R>>>> {
  return {
    bind({ world, key, access }) {
      access.reads.add(type.name);
      const store = world.storage.storeOf("resource", type);
      const tags = (["added", "changed"] as const).map((news) =>
        world.storage.seenTag(`${news}:${key}`, type, news),
      );
      return {
        fetch: () => ({
          value: world.getResource(type) as ValueOf<R> | undefined,
          added: store.size > tags[0].size,
          changed: store.size > tags[1].size,
        }),
        after: () => tags.forEach((tag) => tag.mirror(store)),
      };
    },
  };
}
