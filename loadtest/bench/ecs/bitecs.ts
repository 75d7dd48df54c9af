import {
  addComponent,
  addEntity,
  asBuffer,
  createWorld,
  hasComponent,
  query,
  removeComponent,
  removeEntity,
  type World,
} from "bitecs";
import { measure, type Measurement, type Workload } from "../workload.ts";
import { columnsFor, type EcsCase, FRAGMENTS, populate } from "./cases.ts";

/** A component is its column. `tally.seen` counts the entities that had B. */
const RUNS: Record<EcsCase, (columns: Int32Array[], world: World, tally: { seen: number }) => () => void> = {
  packed5:
    ([a, b, c, d, e], world) =>
    () => {
      const withA = query(world, [a], asBuffer);
      for (let i = 0, n = withA.length; i < n; i++) a[withA[i]] *= 2;
      const withB = query(world, [b], asBuffer);
      for (let i = 0, n = withB.length; i < n; i++) b[withB[i]] *= 2;
      const withC = query(world, [c], asBuffer);
      for (let i = 0, n = withC.length; i < n; i++) c[withC[i]] *= 2;
      const withD = query(world, [d], asBuffer);
      for (let i = 0, n = withD.length; i < n; i++) d[withD[i]] *= 2;
      const withE = query(world, [e], asBuffer);
      for (let i = 0, n = withE.length; i < n; i++) e[withE[i]] *= 2;
    },
  simpleIter:
    ([a, b, c, d, e], world) =>
    () => {
      const withAB = query(world, [a, b], asBuffer);
      for (let i = 0, n = withAB.length; i < n; i++) {
        const entity = withAB[i];
        const held = a[entity];
        a[entity] = b[entity];
        b[entity] = held;
      }
      const withCD = query(world, [c, d], asBuffer);
      for (let i = 0, n = withCD.length; i < n; i++) {
        const entity = withCD[i];
        const held = c[entity];
        c[entity] = d[entity];
        d[entity] = held;
      }
      const withCE = query(world, [c, e], asBuffer);
      for (let i = 0, n = withCE.length; i < n; i++) {
        const entity = withCE[i];
        const held = c[entity];
        c[entity] = e[entity];
        e[entity] = held;
      }
    },
  fragIter:
    ({ [FRAGMENTS]: data, [FRAGMENTS - 1]: last }, world) =>
    () => {
      const withData = query(world, [data], asBuffer);
      for (let i = 0, n = withData.length; i < n; i++) data[withData[i]] *= 2;
      const withLast = query(world, [last], asBuffer);
      for (let i = 0, n = withLast.length; i < n; i++) last[withLast[i]] *= 2;
    },
  entityCycle:
    ([a, b], world, tally) =>
    () => {
      for (let left = query(world, [a]).length; left > 0; left--) addComponent(world, addEntity(world), b);
      const withB = query(world, [b]);
      tally.seen += withB.length;
      for (let i = withB.length - 1; i >= 0; i--) removeEntity(world, withB[i]);
    },
  addRemove:
    ([a, b], world, tally) =>
    () => {
      const withA = query(world, [a]);
      for (let i = 0, n = withA.length; i < n; i++) addComponent(world, withA[i], b);
      const withB = query(world, [b]);
      tally.seen += withB.length;
      for (let i = withB.length - 1; i >= 0; i--) removeComponent(world, withB[i], b);
    },
};

function workload(name: EcsCase): Workload {
  const world = createWorld();
  const columns = columnsFor(name);
  const tally = { seen: 0 };
  const values = populate(name, {
    spawn(components, valueOf) {
      const entity = addEntity(world);
      for (const c of components) {
        addComponent(world, entity, columns[c]);
        columns[c][entity] = valueOf(c);
      }
      return entity;
    },
    read: (entity, c) => (hasComponent(world, entity, columns[c]) ? columns[c][entity] : undefined),
  });
  return { run: RUNS[name](columns, world, tally), result: () => [tally.seen, values()] };
}

export const methods = {
  measure: ({ name, effort }: { name: EcsCase; effort: number }): Measurement =>
    measure(workload(name), effort),
};
