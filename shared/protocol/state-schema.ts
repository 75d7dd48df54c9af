import { type FieldBuilder, Schema, schema, t } from "@colyseus/schema";
import type { Game } from "../game/game.ts";
import type { SyncRule } from "../game/sync.ts";
import { codecOf } from "./field-codec.ts";

export type SchemaObject = Schema & Record<string, unknown>;
export type SchemaClass = new () => SchemaObject;

/** A Colyseus schema holds 63 fields. At the top, one of them is the tick. */
const MAX_FIELDS = 63;

/** The classes of a room's state: `tick`, a map by entity for each component, and a field for each resource. */
export interface StateSchema {
  readonly Root: SchemaClass;
  /** In the order of the root's fields. `index` is in `game.synced`. */
  readonly types: readonly { readonly index: number; readonly rule: SyncRule; readonly Entry: SchemaClass }[];
  /** Each synced type that the state cannot hold, and why. */
  readonly omissions: readonly string[];
}

/** Whether clients differ in what they get of it. */
export function isFiltered(game: Game, { type, to }: SyncRule): boolean {
  const { definition } = game;
  const hides = definition.visible !== undefined || definition.budget !== undefined;
  return type.kind === "component" && (to === "owner" || (to === "visible" && hides));
}

function obstacleOf({ type: { name, layout } }: SyncRule): string | undefined {
  if (layout.keys.length > MAX_FIELDS) return `it has more than ${MAX_FIELDS} fields`;
  const taken = name === "tick" ? name : [name, ...layout.keys].find((key) => key in Schema.prototype);
  return taken && `the state uses the name "${taken}" itself`;
}

/** Only the types that Rollcast added after its first release have a namespace. They give way to a game's. */
const isNamespaced = ({ type }: SyncRule): number => Number(type.name.startsWith("Rollcast_"));

function build(game: Game, views: boolean): StateSchema {
  const fitting = game.synced.filter((rule) => obstacleOf(rule) === undefined);
  const kept = new Set(fitting.sort((a, b) => isNamespaced(a) - isNamespaced(b)).slice(0, MAX_FIELDS - 1));
  const root: Record<string, FieldBuilder<unknown>> = { tick: t.number() as FieldBuilder<unknown> };
  const types = game.synced.flatMap((rule, index) => {
    if (!kept.has(rule)) return [];
    const { name, kind, layout } = rule.type;
    const fields = Object.fromEntries(layout.keys.map((key, k) => [key, codecOf(layout.types[k]).builder()]));
    const Entry = schema(fields as never, name) as unknown as SchemaClass;
    const builder = (
      kind === "resource" ? t.ref(Entry as never).optional() : t.map(Entry as never)
    ) as FieldBuilder<unknown>;
    root[name] = views && isFiltered(game, rule) ? builder.view() : builder;
    return [{ index, rule, Entry }];
  });
  const omissions = game.synced
    .filter((rule) => !kept.has(rule))
    .map((rule) => `${rule.type.name} (${obstacleOf(rule) ?? `the state holds ${MAX_FIELDS - 1} types`})`);
  return { Root: schema(root as never, "the state") as unknown as SchemaClass, types, omissions };
}

const schemas = [new WeakMap<Game, StateSchema>(), new WeakMap<Game, StateSchema>()];

/** With `views`, a map that clients differ in is marked for `StateView`. */
export function stateSchemaOf(game: Game, views: boolean): StateSchema {
  const made = schemas[Number(views)];
  if (!made.has(game)) made.set(game, build(game, views));
  return made.get(game) as StateSchema;
}
