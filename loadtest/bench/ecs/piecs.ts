import { createEntitySystem, type System, World } from "piecs";
import { measure, type Measurement, type Workload } from "../workload.ts";
import { columnsFor, type EcsCase, FRAGMENTS, populate, POPULATIONS } from "./cases.ts";

const [A, B, C, D, E] = [0, 1, 2, 3, 4];

function each(components: number[], execute: (entities: ArrayLike<number>) => void): System {
  return createEntitySystem(execute, (query) => query.every(...components));
}

/** `tally.seen` counts the entities that had B. Changes of shape go through prefabricated archetypes. */
const SYSTEMS: Record<EcsCase, (columns: Int32Array[], world: World, tally: { seen: number }) => System[]> = {
  packed5: ([a, b, c, d, e]) => [
    each([A], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) a[entities[i]] *= 2;
    }),
    each([B], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) b[entities[i]] *= 2;
    }),
    each([C], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) c[entities[i]] *= 2;
    }),
    each([D], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) d[entities[i]] *= 2;
    }),
    each([E], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) e[entities[i]] *= 2;
    }),
  ],
  simpleIter: ([a, b, c, d, e]) => [
    each([A, B], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) {
        const entity = entities[i];
        const held = a[entity];
        a[entity] = b[entity];
        b[entity] = held;
      }
    }),
    each([C, D], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) {
        const entity = entities[i];
        const held = c[entity];
        c[entity] = d[entity];
        d[entity] = held;
      }
    }),
    each([C, E], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) {
        const entity = entities[i];
        const held = c[entity];
        c[entity] = e[entity];
        e[entity] = held;
      }
    }),
  ],
  fragIter: ({ [FRAGMENTS]: data, [FRAGMENTS - 1]: last }) => [
    each([FRAGMENTS], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) data[entities[i]] *= 2;
    }),
    each([FRAGMENTS - 1], (entities) => {
      for (let i = 0, n = entities.length; i < n; i++) last[entities[i]] *= 2;
    }),
  ],
  entityCycle(_, world, tally) {
    const onlyB = world.prefabricate([B]);
    return [
      each([A], (entities) => {
        for (let left = entities.length; left > 0; left--) world.createEntity(onlyB);
      }),
      each([B], (entities) => {
        tally.seen += entities.length;
        for (let i = entities.length - 1; i >= 0; i--) world.deleteEntity(entities[i]);
      }),
    ];
  },
  addRemove(_, world, tally) {
    const [onlyA, both] = [world.prefabricate([A]), world.prefabricate([A, B])];
    return [
      createEntitySystem(
        (entities) => {
          for (let i = entities.length - 1; i >= 0; i--) world.transformEntity(entities[i], both);
        },
        (query) => query.every(A).not(B),
      ),
      each([B], (entities) => {
        tally.seen += entities.length;
        for (let i = entities.length - 1; i >= 0; i--) world.transformEntity(entities[i], onlyA);
      }),
    ];
  },
};

function workload(name: EcsCase): Workload {
  const world = new World();
  const columns = columnsFor(name);
  const tally = { seen: 0 };
  for (const group of POPULATIONS[name].groups) world.prefabricate(group);
  for (const system of SYSTEMS[name](columns, world, tally)) world.registerSystem(system);
  world.initialize();
  const values = populate(name, {
    spawn(components, valueOf) {
      const entity = world.createEntity(world.prefabricate([...components]));
      for (const c of components) columns[c][entity] = valueOf(c);
      return entity;
    },
    read: (entity, c) => (world.hasComponent(entity, c) ? columns[c][entity] : undefined),
  });
  return { run: () => world.update(), result: () => [tally.seen, values()] };
}

export const methods = {
  measure: ({ name, effort }: { name: EcsCase; effort: number }): Measurement =>
    measure(workload(name), effort),
};
