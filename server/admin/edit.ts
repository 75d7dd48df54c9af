import type { ComponentValue } from "../../shared/ecs/storage/component.ts";
import { conform } from "../../shared/ecs/fields/conform.ts";
import { field, type Fields, type Values } from "../../shared/ecs/fields/field.ts";
import { ChildOf } from "../../shared/ecs/lifecycle/hierarchy.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { reflect, valueOfType } from "../../shared/ecs/reflect/reflect.ts";
import type { World } from "../../shared/ecs/world.ts";
import { show, suggest } from "../../shared/text/suggest.ts";
import { anyValue, checkParams, living, names } from "./params.ts";
import { about, CODE, RpcError } from "./rpc-error.ts";

/** A debugger's change to a world. Recordings hold these, so no method or parameter may change its meaning. */
export interface Edit {
  readonly method: string;
  readonly params: unknown;
}

interface EditType<F extends Fields = Fields> {
  readonly summary: string;
  /** Whose error codes its failures take. */
  readonly kind: "component" | "resource";
  readonly params: F;
  apply(world: World, params: Values<F>): unknown;
}

const editType = <F extends Fields>(type: EditType<F>): EditType => type as unknown as EditType;

const entity = field.entity;
const components = anyValue.describe("Values by the name of their component.");
const path = field.string.describe('Such as "a.b[2].c". The empty path is the whole value.');

/** All are made before any is inserted, so that a value given here wins over one that is required. */
function bundleOf(world: World, given: unknown): ComponentValue[] {
  if (!isRecord(given))
    throw new RpcError(CODE.invalidParams, `params.components: expected an object, got ${show(given)}`);
  const types = reflect(world);
  return Object.entries(given).map(([name, value]) =>
    valueOfType(types.type(name, "component"), types.clone(name, value ?? {})),
  );
}

export const EDITS: Readonly<Record<string, EditType>> = {
  "world.spawn_entity": editType({
    summary: "Spawns an entity with these components.",
    kind: "component",
    params: { components },
    apply: (world, params) => ({ entity: world.spawn(bundleOf(world, params.components)) }),
  }),
  "world.despawn_entity": editType({
    summary: "Despawns an entity and its descendants.",
    kind: "component",
    params: { entity },
    apply: (world, params) => world.despawn(living(world, params.entity)),
  }),
  "world.reparent_entities": editType({
    summary: "Makes entities the last children of a parent, or of none.",
    kind: "component",
    params: { entities: field.list(entity), parent: field.optional(entity) },
    apply(world, { entities, parent }) {
      const line = parent === null ? [] : [living(world, parent), ...world.hierarchy.ancestors(parent)];
      for (const child of entities) {
        if (line.includes(living(world, child)))
          throw new RpcError(CODE.selfReparent, `entity ${child} cannot be its own parent or ancestor`);
        if (parent === null) world.remove(child, ChildOf);
        else world.insert(child, ChildOf({ parent }));
      }
    },
  }),
  "world.insert_components": editType({
    summary: "Adds components to an entity, or replaces their whole values.",
    kind: "component",
    params: { entity, components },
    apply: (world, params) => world.insert(living(world, params.entity), bundleOf(world, params.components)),
  }),
  "world.remove_components": editType({
    summary: "Removes those of the components that an entity has.",
    kind: "component",
    params: { entity, components: names },
    apply(world, params) {
      const target = living(world, params.entity);
      world.remove(target, ...params.components.map((name) => reflect(world).type(name, "component")));
    },
  }),
  "world.mutate_components": editType({
    summary: "Writes one part of a component.",
    kind: "component",
    params: { entity, component: field.string, path, value: anyValue },
    apply: (world, params) =>
      reflect(world).patch(living(world, params.entity), params.component, params.path, params.value),
  }),
  "world.insert_resources": editType({
    summary: "Adds a resource, or replaces its whole value.",
    kind: "resource",
    params: { resource: field.string, value: anyValue },
    apply: (world, { resource, value }) => reflect(world).insertResource(resource, value ?? {}),
  }),
  "world.remove_resources": editType({
    summary: "Removes a resource.",
    kind: "resource",
    params: { resource: field.string },
    apply: (world, { resource }) => reflect(world).removeResource(resource),
  }),
  "world.mutate_resources": editType({
    summary: "Writes one part of a resource.",
    kind: "resource",
    params: { resource: field.string, path, value: anyValue },
    apply: (world, params) => reflect(world).patchResource(params.resource, params.path, params.value),
  }),
  "world.trigger_event": editType({
    summary: "Runs the observers of an event, on an entity if one is given.",
    kind: "resource",
    params: { event: field.string, value: field.data<unknown>(null), entity: field.optional(entity) },
    apply(world, { event, value, entity: target }) {
      const { events } = world.observers;
      const type = events.get(event);
      if (!type) throw new Error(`unknown event ${show(event)}${suggest(event, events.keys())}`);
      const data = conform(type.fields, value ?? {});
      world.trigger({ type, data }, target === null ? undefined : living(world, target));
    },
  }),
};

/** The one way in which a debugger changes a world, live or in a replay. An edit that throws changes nothing. */
export function applyEdit(world: World, { method, params }: Edit): unknown {
  if (!Object.hasOwn(EDITS, method)) throw new RpcError(CODE.noMethod, `unknown edit ${show(method)}`);
  const type = EDITS[method];
  const checked = checkParams(type.params, params);
  return about(type.kind, () => world.attempt(() => type.apply(world, checked))) ?? null;
}
