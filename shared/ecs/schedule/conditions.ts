import type { ComponentType, ResourceType } from "../storage/component.ts";
import { type MessageType, reader } from "./message.ts";
import { tracked } from "./param.ts";
import { query } from "../query/query.ts";
import { checkValue, type StateType } from "./state.ts";
import { compose, type Condition, system } from "./system.ts";
import { optional } from "../query/terms.ts";
import { Time } from "./time.ts";

const names = (conditions: Condition[]): string => conditions.map(({ name }) => name).join(", ");

/** Common run conditions, for `runIf`. Any system that returns a boolean is also a condition. */
export const when = {
  /** True while the state has this value. */
  inState<V extends string>(state: StateType<V>, value: NoInfer<V>): Condition {
    checkValue(state, value);
    const type: ResourceType = state;
    return system(
      `inState(${state.name}, ${value})`,
      { now: optional(type) },
      ({ now }) => now?.current === value,
    );
  },

  /** True while the world has the resource. */
  resourceExists(type: ResourceType): Condition {
    return system(
      `resourceExists(${type.name})`,
      { value: optional(type) },
      ({ value }) => value !== undefined,
    );
  },

  /** True if the resource was added or changed since this condition was last checked. */
  resourceChanged(type: ResourceType): Condition {
    return system(`resourceChanged(${type.name})`, { value: tracked(type) }, ({ value }) => value.changed);
  },

  /** True while at least one entity has the component. */
  anyWith(type: ComponentType): Condition {
    return system(
      `anyWith(${type.name})`,
      { found: query({}, { with: [type] }) },
      ({ found }) => found.count > 0,
    );
  },

  /** True if a message of this type was written since this condition was last checked. */
  message(type: MessageType): Condition {
    return system(`message(${type.name})`, { news: reader(type) }, ({ news }) => news.read().length > 0);
  },

  /** True on the tick nearest to each multiple of `seconds`. */
  every(seconds: number): Condition {
    if (!(seconds > 0)) throw new Error(`"every" needs a time above 0, got ${seconds}`);
    const timer = { start: 0, seconds, repeating: true };
    return system(`every(${seconds})`, { time: Time }, ({ time }) => time.justFinished(timer));
  },

  not(condition: Condition): Condition {
    return compose(`not(${condition.name})`, [condition], ([inner]) => !inner.run(undefined));
  },

  all(...conditions: Condition[]): Condition {
    return compose(`all(${names(conditions)})`, conditions, (inner) =>
      inner.every((each) => each.run(undefined)),
    );
  },

  any(...conditions: Condition[]): Condition {
    return compose(`any(${names(conditions)})`, conditions, (inner) =>
      inner.some((each) => each.run(undefined)),
    );
  },
};
