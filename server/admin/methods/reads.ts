import type { ComponentType } from "../../../shared/ecs/storage/component.ts";
import { Disabled } from "../../../shared/ecs/storage/disabled.ts";
import type { Entity } from "../../../shared/ecs/storage/entities.ts";
import { field } from "../../../shared/ecs/fields/field.ts";
import { reflect } from "../../../shared/ecs/reflect/reflect.ts";
import type { World } from "../../../shared/ecs/world.ts";
import { show } from "../../../shared/text/suggest.ts";
import { living, names, strict } from "../params.ts";
import { about, asRpcError, CODE, RpcError } from "../rpc-error.ts";
import { method, type Methods } from "./method.ts";

const someNames = names.default([]);

/** `work` for each name. What fails is listed by name, unless `strict` lets it throw. */
export function forEachName<T>(
  wanted: readonly string[],
  isStrict: boolean,
  work: (name: string) => T,
): { found: Map<string, T>; errors: Record<string, RpcError> } {
  const found = new Map<string, T>();
  const errors: [string, RpcError][] = [];
  for (const name of new Set(wanted)) {
    try {
      found.set(
        name,
        about("component", () => work(name)),
      );
    } catch (error) {
      if (isStrict) throw error;
      errors.push([name, asRpcError(error)]);
    }
  }
  return { found, errors: Object.fromEntries(errors) };
}

export function componentNames(world: World, entity: Entity): string[] {
  return world.componentsOf(living(world, entity)).map(({ name }) => name);
}

function optionNames(world: World, option: unknown): readonly string[] {
  if (option === "all") return reflect(world).names("component");
  if (Array.isArray(option) && option.every((name) => typeof name === "string")) return option;
  throw new RpcError(
    CODE.invalidParams,
    `params.data.option: expected a list of names or "all", got ${show(option)}`,
  );
}

const query = method(
  "The entities that match, with the values of their components.",
  {
    data: field
      .struct({
        components: someNames,
        option: field.data<unknown>([]).describe('A list of names, or "all".'),
        has: someNames,
      })
      .default({ components: [], option: [], has: [] }),
    filter: field.struct({ with: someNames, without: someNames }).default({ with: [], without: [] }),
    strict,
  },
  ({ world }, { data, filter, strict: isStrict }) => {
    const types = reflect(world);
    const known = (wanted: readonly string[]): Map<string, ComponentType> =>
      forEachName(wanted, isStrict, (name) => types.type(name, "component")).found;
    const needed = [...data.components, ...filter.with];
    const [all, none, asked] = [known(needed), [...known(filter.without).values()], known(data.has)];
    const read = [...known([...data.components, ...optionNames(world, data.option)]).values()];
    // No entity has a component that the world does not know.
    if (needed.some((name) => !all.has(name))) return [];
    const has = (entity: Entity, type: ComponentType | undefined): boolean =>
      !!type && world.has(entity, type);
    const seesDisabled = [data.has, data.option].flat().includes(Disabled.name);
    return (seesDisabled ? world.holders(...all.values()) : world.query(...all.values()))
      .filter((entity) => !none.some((type) => has(entity, type)))
      .map((entity) => ({
        entity,
        components: Object.fromEntries(
          read.filter((type) => has(entity, type)).map((type) => [type.name, world.get(entity, type)]),
        ),
        ...(data.has.length > 0 && {
          has: Object.fromEntries(data.has.map((name) => [name, has(entity, asked.get(name))])),
        }),
      }));
  },
);

export const READS: Methods = {
  "world.query": query,
  "world.get_components": method(
    "The values of an entity's components.",
    { entity: field.entity, components: names, strict },
    ({ world }, params) => {
      const entity = living(world, params.entity);
      const { found, errors } = forEachName(params.components, params.strict, (name) =>
        reflect(world).get(entity, name),
      );
      const components = Object.fromEntries(found);
      return params.strict ? components : { components, errors };
    },
  ),
  "world.list_components": method(
    "The names of an entity's components, or of all that the world knows.",
    { entity: field.optional(field.entity) },
    ({ world }, { entity }) =>
      entity === null ? reflect(world).names("component") : componentNames(world, entity),
  ),
  "world.get_resources": method(
    "The value of a resource.",
    { resource: field.string },
    ({ world }, { resource }) => ({
      value: about("resource", () => reflect(world).getResource(resource)),
    }),
  ),
  "world.list_resources": method("The names of the resources that the world knows.", {}, ({ world }) =>
    reflect(world).names("resource"),
  ),
};
