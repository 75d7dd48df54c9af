import { show, suggest } from "../../text/suggest.ts";
import {
  type ComponentType,
  type ComponentValue,
  type ResourceType,
  type ResourceValue,
  type StoredType,
} from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import { FieldError, within } from "../fields/errors.ts";
import { conform } from "../fields/conform.ts";
import { differences, parsePath, valueAt, withValueAt } from "../fields/path.ts";
import type { Fields } from "../fields/field.ts";
import { Disabled } from "../storage/disabled.ts";
import { ChildOf, Children } from "../lifecycle/hierarchy.ts";
import { RemovedObservers } from "../lifecycle/observer-registry.ts";
import { isRecord } from "../fields/plain-data.ts";
import type { World } from "../world.ts";

type Kind = StoredType["kind"];
type Value = Record<string, unknown>;

/**
 * Thrown by `Reflection` when a name or an entity does not exist. A bad value or path throws a `FieldError`
 * instead.
 */
export class LookupError extends Error {
  override readonly name = "LookupError";
  /** What is missing: the entity, the type, or a value of that type. */
  readonly missing: "entity" | "type" | "value";

  constructor(missing: LookupError["missing"], message: string) {
    super(message);
    this.missing = missing;
  }
}

/** A component or a resource, as `Reflection.describe` returns it. */
export interface TypeDescription {
  readonly name: string;
  readonly kind: Kind;
  readonly immutable: boolean;
  /** The components that it requires, directly or indirectly. */
  readonly requires: readonly string[];
  readonly fields: Fields;
  readonly defaults: Readonly<Value>;
}

function naming<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw within(error, name);
  }
}

/** What calling the type gives. */
export function valueOfType(type: StoredType, values: Value): ComponentValue & ResourceValue {
  return (type as unknown as (values: Value) => ComponentValue & ResourceValue)(values);
}

/**
 * Reads and writes a world's components and resources by name, for tools and for data from outside. Get one
 * from `reflect`. Values are checked strictly, but a missing field takes its default. A call that throws
 * changes nothing.
 */
export class Reflection {
  readonly #world: World;

  /** @internal */
  constructor(world: World) {
    this.#world = world.register(ChildOf, Children);
  }

  /** Returns the names of the types that the world has used or registered, in alphabetical order. */
  names(kind?: Kind): string[] {
    const stores = this.#world.storage.visible();
    return stores.filter(({ type }) => (kind ?? type.kind) === type.kind).map(({ key }) => key);
  }

  /** Returns the definition that has this name. */
  type(name: string, kind: "component"): ComponentType;
  type(name: string, kind: "resource"): ResourceType;
  type(name: string, kind?: Kind): StoredType;
  type(name: string, kind?: Kind): StoredType {
    for (const own of [Disabled, RemovedObservers]) if (name === own.name) this.#world.register(own);
    const type = this.#world.storage.named(name)?.type;
    if (type === undefined || type.hidden) {
      const guess = suggest(typeof name === "string" ? name : "", this.names(kind));
      throw new LookupError("type", `unknown ${kind ?? "component or resource"} ${show(name)}${guess}`);
    }
    if (kind && type.kind !== kind) throw new LookupError("type", `${name} is a ${type.kind}, not a ${kind}`);
    return type;
  }

  describe(name: string): TypeDescription {
    const { kind, immutable, fields, layout, requires } = this.type(name) as ComponentType;
    const required = requires.map(({ component }) => component.name);
    return { name, kind, immutable, requires: required, fields, defaults: { ...layout.template } };
  }

  /** Returns the component's value, or the part of it at a path such as `a.b[2].c`. */
  get(entity: Entity, name: string, path = ""): unknown {
    const value = this.#world.get(this.#living(entity), this.type(name, "component"));
    if (value === undefined) throw new LookupError("value", `entity ${entity} has no ${name}`);
    return naming(name, () => valueAt(value, parsePath(path)));
  }

  insert(entity: Entity, name: string, value: unknown = {}): void {
    const type = this.type(name, "component");
    this.#world.insert(this.#living(entity), valueOfType(type, this.#accept(type, value)));
  }

  /** Removes a component. Does nothing if the entity does not have it. */
  remove(entity: Entity, name: string): void {
    this.#world.remove(this.#living(entity), this.type(name, "component"));
  }

  /** Writes the part of a component at `path`. An immutable component is replaced, so its hooks run. */
  patch(entity: Entity, name: string, path: string, value: unknown): void {
    const type = this.type(name, "component");
    const patched = this.#patched(type, this.get(entity, name), path, value);
    if (type.immutable) this.insert(entity, name, patched);
    else this.#world.set(entity, type as ComponentType & { immutable: false }, this.#accept(type, patched));
  }

  getResource(name: string, path = ""): unknown {
    const value = this.#world.getResource(this.type(name, "resource"));
    if (value === undefined) throw new LookupError("value", `the world has no resource ${name}`);
    return naming(name, () => valueAt(value, parsePath(path)));
  }

  insertResource(name: string, value: unknown = {}): void {
    const type = this.type(name, "resource");
    if ("derive" in type && !("settable" in type))
      throw new Error(`${name} is computed from other states, and cannot be set`);
    this.#world.insertResource(valueOfType(type, this.#accept(type, value)));
  }

  removeResource(name: string): void {
    this.#world.removeResource(this.type(name, "resource"));
  }

  patchResource(name: string, path: string, value: unknown): void {
    this.insertResource(name, this.#patched(this.type(name), this.getResource(name), path, value));
  }

  /**
   * Returns the paths at which two values would differ once stored. An empty list means that they are equal.
   */
  compare(name: string, a: unknown, b: unknown): string[] {
    const type = this.type(name);
    return differences(this.#accept(type, a), this.#accept(type, b));
  }

  /** Returns a whole value as it would be stored. The result is a deep copy, which you may change. */
  clone(name: string, value: unknown): Value {
    return JSON.parse(JSON.stringify(this.#accept(this.type(name), value)));
  }

  /** Checks a value, and returns one error for each bad field. */
  validate(name: string, value: unknown): FieldError[] {
    const type = this.type(name);
    const parts = isRecord(value) ? Object.keys(value).map((key) => ({ [key]: value[key] })) : [value];
    return parts.flatMap((part) => {
      try {
        this.#accept(type, part);
        return [];
      } catch (error) {
        if (error instanceof FieldError) return [error];
        throw error;
      }
    });
  }

  #accept(type: StoredType, value: unknown): Value {
    return naming(type.name, () => conform(type.fields, value));
  }

  #patched(type: StoredType, whole: unknown, path: string, value: unknown): unknown {
    if (value === undefined) throw new FieldError(`a patch of ${show(path)} needs a value`, [type.name]);
    return naming(type.name, () => withValueAt(whole, parsePath(path), value));
  }

  #living(entity: Entity): Entity {
    if (this.#world.isAlive(entity)) return entity;
    throw new LookupError("entity", `entity ${show(entity)} is not alive`);
  }
}

/** Returns a `Reflection`, which reads and writes the world's components and resources by name. */
export function reflect(world: World): Reflection {
  return new Reflection(world);
}
