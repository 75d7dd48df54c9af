import { component, field, query, type System, system, World, write } from "../../../shared/index.ts";
import { measure, type Measurement, type Workload } from "../workload.ts";
import { type EcsCase, FRAGMENTS, populate, POPULATIONS } from "./cases.ts";

const TYPES = Array.from({ length: FRAGMENTS + 1 }, (_, i) => component(`C${i}`, { value: field.i32 }));
const [A, B, C, D, E] = TYPES;
type Type = typeof A;
type Column = { value: Record<number, number> };

function double({ it: { value } }: { it: Column }, start: number, end: number): void {
  for (let i = start; i < end; i++) value[i] *= 2;
}

function swap(
  { a: { value: a }, b: { value: b } }: { a: Column; b: Column },
  start: number,
  end: number,
): void {
  for (let i = start; i < end; i++) {
    const held = a[i];
    a[i] = b[i];
    b[i] = held;
  }
}

function doubling(type: Type): System {
  return system(`double${type.name}`, { rows: query({ it: write(type) }) }, ({ rows }) => rows.runs(double));
}

function swapping(a: Type, b: Type): System {
  const params = { rows: query({ a: write(a), b: write(b) }) };
  return system(`swap${a.name}${b.name}`, params, ({ rows }) => rows.runs(swap));
}

const withA = { world: World, rows: query({}, { with: [A] }) };
const withB = { world: World, rows: query({}, { with: [B] }) };

/** `tally.seen` counts the entities that had B. */
const SYSTEMS: Record<EcsCase, (tally: { seen: number }) => System[]> = {
  packed5: () => [A, B, C, D, E].map(doubling),
  simpleIter: () => [swapping(A, B), swapping(C, D), swapping(C, E)],
  fragIter: () => [doubling(TYPES[FRAGMENTS]), doubling(TYPES[FRAGMENTS - 1])],
  entityCycle: (tally) => [
    system("spawn", withA, ({ world, rows }) => void world.spawnBatch(new Array(rows.count).fill(B))),
    system("despawn", withB, ({ world, rows }) => {
      const entities = rows.entities();
      tally.seen += entities.length;
      world.despawnBatch(entities);
    }),
  ],
  addRemove: (tally) => [
    system("add", withA, ({ world, rows }) => {
      const entities = rows.entities();
      for (let i = 0; i < entities.length; i++) world.insert(entities[i], B);
    }),
    system("remove", withB, ({ world, rows }) => {
      const entities = rows.entities();
      tally.seen += entities.length;
      for (let i = 0; i < entities.length; i++) world.remove(entities[i], B);
    }),
  ],
};

function workload(name: EcsCase): Workload & { world: World } {
  const world = new World();
  const tally = { seen: 0 };
  const values = populate(name, {
    spawn: (components, valueOf) => world.spawn(components.map((c) => TYPES[c]({ value: valueOf(c) }))),
    read: (entity, c) => world.get(entity, TYPES[c])?.value,
  });
  world.addSystems("update", SYSTEMS[name](tally), { chain: true });
  return { world, run: () => void world.runTick(), result: () => [tally.seen, values()] };
}

/** Shows that the very systems that were timed are seen by a `changed` reader, in a world that has one. */
function checkChangeDetection(name: EcsCase): void {
  const { world, run } = workload(name);
  const type = TYPES[POPULATIONS[name].components - 1];
  const changed = system("changed", { rows: query({}, { changed: [type] }) }, ({ rows }) => rows.count);
  world.runSystem(changed);
  const before = world.runSystem(changed);
  run();
  if (before !== 0 || world.runSystem(changed) !== world.query(type).length)
    throw new Error(`${name}: change detection missed a write, or saw one that was not made`);
}

export const methods = {
  measure({ name, effort }: { name: EcsCase; effort: number }): Measurement {
    const measurement = measure(workload(name), effort);
    checkChangeDetection(name);
    return measurement;
  },
};
