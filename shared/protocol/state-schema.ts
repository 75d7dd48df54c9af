import { type FieldBuilder, Schema, schema, t } from "@colyseus/schema";
import type { Game } from "../game/game.ts";
import type { SyncRule } from "../game/sync.ts";
import { codecOf } from "./field-codec.ts";

export type SchemaObject = Schema & Record<string, unknown>;
export type SchemaClass = new () => SchemaObject;

/** The classes of a room's state: `tick`, a map by entity for each component, and a field for each resource. */
export interface StateSchema {
  readonly Root: SchemaClass;
  /** By index in `game.synced`. */
  readonly entries: readonly SchemaClass[];
}

const schemas = new WeakMap<Game, StateSchema>();

/** Whether clients differ in what they get of it. Only such a map pays for views. */
export function isFiltered(game: Game, { type, to }: SyncRule): boolean {
  return (
    type.kind === "component" &&
    (to === "owner" || (to === "visible" && game.definition.visible !== undefined))
  );
}

function classOf(name: string, fields: Record<string, FieldBuilder<unknown>>): SchemaClass {
  const taken = Object.keys(fields).find((key) => key in Schema.prototype);
  if (taken)
    throw new Error(`"${taken}" in ${name} cannot be synced: Colyseus's Schema uses that name; rename it`);
  return schema(fields as never, name) as unknown as SchemaClass;
}

function build(game: Game): StateSchema {
  const root: Record<string, FieldBuilder<unknown>> = { tick: t.number() as FieldBuilder<unknown> };
  const entries = game.synced.map((rule) => {
    const { name, kind, layout } = rule.type;
    if (name === "tick") throw new Error('a synced type cannot be named "tick", which the state has already');
    const Entry = classOf(
      name,
      Object.fromEntries(layout.keys.map((key, k) => [key, codecOf(layout.types[k]).builder()])),
    );
    const builder = (
      kind === "resource" ? t.ref(Entry as never).optional() : t.map(Entry as never)
    ) as FieldBuilder<unknown>;
    root[name] = isFiltered(game, rule) ? builder.view() : builder;
    return Entry;
  });
  return { Root: classOf("the state", root), entries };
}

export function stateSchemaOf(game: Game): StateSchema {
  if (!schemas.has(game)) schemas.set(game, build(game));
  return schemas.get(game) as StateSchema;
}
