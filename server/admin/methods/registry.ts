import { field } from "../../../shared/ecs/fields/field.ts";
import { jsonSchemaOf } from "../../../shared/ecs/fields/json-schema.ts";
import { reflect } from "../../../shared/ecs/reflect/reflect.ts";
import { names } from "../params.ts";
import { method, type Method, type Methods } from "./method.ts";

const REFLECT_TYPES = { component: "Component", resource: "Resource", event: "Event" };
const someNames = names.default([]);

/** Bevy filters by crate. Here every type belongs to one, which has the game's name. */
export const registrySchema = method(
  "The JSON Schema of each component, resource and event.",
  {
    with_crates: someNames,
    without_crates: someNames,
    type_limit: field.struct({ with: someNames, without: someNames }).default({ with: [], without: [] }),
  },
  ({ world, game }, { with_crates, without_crates, type_limit }) => {
    const passes = (value: string, wanted: readonly string[], unwanted: readonly string[]): boolean =>
      (wanted.length === 0 || wanted.includes(value)) && !unwanted.includes(value);
    if (!passes(game.name, with_crates, without_crates)) return {};
    const types = reflect(world);
    const all = [...world.observers.events.values(), ...types.names().map((name) => types.type(name))];
    return Object.fromEntries(
      all
        .filter(({ kind }) => passes(REFLECT_TYPES[kind], type_limit.with, type_limit.without))
        .map(({ name, kind, fields }) => [
          name,
          {
            shortPath: name,
            typePath: name,
            crateName: game.name,
            reflectTypes: [REFLECT_TYPES[kind]],
            kind: "Struct",
            ...jsonSchemaOf(fields, { partial: true }),
          },
        ]),
    );
  },
);

export function discover(methods: () => Methods): Method {
  return method("This list of methods, as an OpenRPC document.", {}, ({ game }) => ({
    openrpc: "1.3.2",
    info: { title: `Rollcast remote protocol: ${game.name}`, version: "1" },
    methods: Object.entries(methods()).map(([name, { summary, params = {} }]) => {
      const { properties, required } = jsonSchemaOf(params);
      return {
        name,
        summary,
        paramStructure: "by-name",
        params: Object.entries(properties).map(([key, schema]) => ({
          name: key,
          required: required.includes(key),
          schema,
        })),
        result: { name: "result", schema: {} },
      };
    }),
  }));
}
