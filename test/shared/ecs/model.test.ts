import assert from "node:assert/strict";
import fc from "fast-check";
import {
  ChildOf,
  Children,
  component,
  type ComponentType,
  type Entity,
  field,
  query,
  removals,
  type Snapshot,
  system,
  World,
  write,
} from "../../../shared/ecs/index.ts";
import { refuses } from "./fixtures.ts";

const Plain = component("Plain", { n: field.i32 });
const Text = component("Text", { n: field.list(field.i32) });
const Needy = component("Needy", { n: field.i32 }, { requires: [Plain({ n: -1 })] });
const TYPES = [Plain, Text, Needy] as any[];
const valueOf = (type: unknown, n: number) => ({ n: type === Text ? [n] : n });

/** The same world in plain collections, with what one reader of `Plain` has yet to see. */
interface Model {
  rows: Map<Entity, Map<string, object>>;
  /** From child to parent. Siblings are in the order of insertion. */
  parents: Map<Entity, Entity>;
  added: Set<Entity>;
  changed: Set<Entity>;
  removed: Entity[];
}

const childrenIn = (model: Model, parent: Entity) =>
  [...model.parents.keys()].filter((child) => model.parents.get(child) === parent);
const bySlot = (entities: Iterable<Entity>) => [...entities].sort((a, b) => (a % 2 ** 20) - (b % 2 ** 20));

function put(model: Model, entity: Entity, type: ComponentType, value: object): void {
  const row = model.rows.get(entity)!;
  if (type === Plain && !row.has("Plain")) model.added.add(entity);
  if (type === Plain && JSON.stringify(row.get("Plain")) !== JSON.stringify(value)) model.changed.add(entity);
  row.set(type.name, value);
}

function insert(model: Model, entity: Entity, type: ComponentType, n: number, keepOld = false): void {
  const row = model.rows.get(entity)!;
  if (!(keepOld && row.has(type.name))) put(model, entity, type, valueOf(type, n));
  if (type === Needy && !row.has("Plain")) put(model, entity, Plain, { n: -1 });
}

function remove(model: Model, entity: Entity, type: ComponentType): void {
  if (!model.rows.get(entity)!.delete(type.name) || type !== Plain) return;
  model.removed.push(entity);
  model.added.delete(entity);
  model.changed.delete(entity);
}

function despawn(model: Model, entity: Entity): void {
  for (const child of childrenIn(model, entity)) despawn(model, child);
  remove(model, entity, Plain);
  model.parents.delete(entity);
  model.rows.delete(entity);
}

const params = {
  added: query({}, { added: [Plain] }),
  changed: query({}, { changed: [Plain] }),
  gone: removals(Plain),
};
const look = system("look", params, ({ added, changed, gone }) => [
  added.entities(),
  changed.entities(),
  gone.read().sort(),
]);
const KINDS = [
  "spawn",
  "batch",
  "insert",
  "insertIfNew",
  "set",
  "column",
  "remove",
  "despawn",
  "parent",
  "orphan",
  "look",
  "tick",
  "save",
  "restore",
] as const;
const operation = fc.record({
  kind: fc.constantFrom(...KINDS),
  a: fc.nat(99),
  b: fc.nat(99),
  type: fc.nat(2),
  n: fc.nat(2),
  undone: fc.nat(5),
});

describe("a world against a model in plain maps", () => {
  it("agrees after each of many random operations", () => {
    fc.assert(
      fc.property(fc.array(operation, { minLength: 80, maxLength: 80 }), (operations) => {
        const world = new World();
        let model: Model = {
          rows: new Map(),
          parents: new Map(),
          added: new Set(),
          changed: new Set(),
          removed: [],
        };
        world.runSystem(look);
        const saves: [Snapshot, Model][] = [[world.snapshot(), structuredClone(model)]];
        const ever: Entity[] = [];

        function apply({ kind, a, b, type: t, n }: (typeof operations)[number]): void {
          const [entity, other, type] = [
            ever.at(-1 - (a % ever.length)) ?? 1,
            ever.at(-1 - (b % ever.length)) ?? 1,
            TYPES[t],
          ];
          const row = model.rows.get(entity);
          const both = (valid: unknown, real: () => void, modelled: () => void) =>
            valid ? (real(), modelled()) : assert.throws(real);
          const isBelow = (low: Entity | undefined): boolean =>
            low !== undefined && (low === entity || isBelow(model.parents.get(low)));
          switch (kind) {
            case "spawn":
            case "batch":
              for (const born of world.spawnBatch(
                Array(kind === "batch" ? a % 15 : 1).fill(type(valueOf(type, n))),
              )) {
                assert.ok(!model.rows.has(born));
                ever.push(born);
                model.rows.set(born, new Map());
                insert(model, born, type, n);
              }
              return;
            case "insert":
            case "insertIfNew":
              return both(
                row,
                () => world[kind](entity, type(valueOf(type, n))),
                () => insert(model, entity, type, n, kind !== "insert"),
              );
            case "set":
              return both(
                row?.has(type.name),
                () => world.set(entity, type, valueOf(type, n)),
                () => put(model, entity, type, valueOf(type, n)),
              );
            case "column":
              world
                .select(query({ plain: write(Plain) }, { without: [Needy] }))
                .runs(({ plain }, start, end) => plain.n.fill(n, start, end));
              return model.rows.forEach(
                (own, each) => own.has("Plain") && !own.has("Needy") && put(model, each, Plain, { n }),
              );
            case "remove":
              return both(
                row,
                () => world.remove(entity, type),
                () => remove(model, entity, type),
              );
            case "despawn":
              return both(
                row,
                () => world.despawn(entity),
                () => despawn(model, entity),
              );
            case "parent":
              return both(
                row && model.rows.has(other) && !isBelow(other),
                () => world.insert(entity, ChildOf({ parent: other })),
                () => [model.parents.delete(entity), model.parents.set(entity, other)],
              );
            case "orphan":
              return both(
                row,
                () => world.remove(entity, ChildOf),
                () => model.parents.delete(entity),
              );
            case "look":
              assert.deepEqual(world.runSystem(look), [
                bySlot(model.added),
                bySlot(model.changed),
                model.removed.sort(),
              ]);
              return void Object.assign(model, { added: new Set(), changed: new Set(), removed: [] });
            case "tick":
              return void world.runTick();
            case "save":
              return void saves.push([world.snapshot(), structuredClone(model)]);
            case "restore":
              world.restore(saves[a % saves.length][0]);
              model = structuredClone(saves[a % saves.length][1]);
          }
        }

        operations.forEach((next, i) => {
          if (next.undone > 0) apply(next);
          else {
            const kept = structuredClone(model);
            const doomed = operations.slice(i, i + 4).filter(({ kind }) => kind !== "restore");
            refuses(world, () => world.attempt(() => [doomed.forEach(apply), assert.fail("undo")]), {
              message: "undo",
            });
            model = kept;
          }
          const living = bySlot(model.rows.keys());
          const having = (name: string) => living.filter((each) => model.rows.get(each)!.has(name));
          assert.deepEqual(
            [world.query(), ...TYPES.map((type) => world.query(type))],
            [living, ...TYPES.map(({ name }) => having(name))],
          );
          assert.deepEqual(
            ever.map((each) => [
              world.hierarchy.parent(each),
              world.get(each, Children)?.entities ?? [],
              TYPES.map((type) => world.get(each, type)),
            ]),
            ever.map((each) => [
              model.parents.get(each),
              childrenIn(model, each),
              TYPES.map(({ name }) => model.rows.get(each)?.get(name)),
            ]),
          );
        });
      }),
      { seed: 3, numRuns: 60 },
    );
  });
});
