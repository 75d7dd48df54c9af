// What the three libraries' workloads share. The peers' loops are spelled out one by one, with no shared
// function, because V8 then compiles each for its own arrays, which is their fastest form.

export type EcsCase = "packed5" | "simpleIter" | "fragIter" | "entityCycle" | "addRemove";

const ENTITIES = 1000;
export const FRAGMENTS = 26;
const FRAGMENT_ENTITIES = 100;
/** Components by number: A is 0. */
const SIMPLE_GROUPS = [
  [0, 1],
  [0, 1, 2],
  [0, 1, 2, 3],
  [0, 1, 2, 4],
];

/** The entities that a case starts with, as groups of the same components. In `fragIter`, `Data` is the last. */
export const POPULATIONS: Record<EcsCase, { components: number; groups: number[][]; each: number }> = {
  packed5: { components: 5, groups: [[0, 1, 2, 3, 4]], each: ENTITIES },
  simpleIter: { components: 5, groups: SIMPLE_GROUPS, each: ENTITIES },
  fragIter: {
    components: FRAGMENTS + 1,
    groups: Array.from({ length: FRAGMENTS }, (_, i) => [i, FRAGMENTS]),
    each: FRAGMENT_ENTITIES,
  },
  entityCycle: { components: 2, groups: [[0]], each: ENTITIES },
  addRemove: { components: 2, groups: [[0]], each: ENTITIES },
};

/** How a library makes an entity, and reads one of its components. */
export interface Library {
  spawn(components: readonly number[], valueOf: (component: number) => number): number;
  /** Undefined if the entity lacks it. */
  read(entity: number, component: number): number | undefined;
}

/** Spawns a case's entities, and gives a function that lists every value that they hold. */
export function populate(name: EcsCase, library: Library): () => (number | null)[] {
  const { components, groups, each } = POPULATIONS[name];
  const entities = groups
    .flatMap((group) => Array<number[]>(each).fill(group))
    .map((group, i) => library.spawn(group, (component) => 1 + i * components + component));
  return () =>
    entities.flatMap((entity) =>
      Array.from({ length: components }, (_, c) => library.read(entity, c) ?? null),
    );
}

/** A peer's storage: a column for each component, with room for every entity of the case. */
export function columnsFor(name: EcsCase): Int32Array[] {
  const { components, groups, each } = POPULATIONS[name];
  return Array.from({ length: components }, () => new Int32Array(groups.length * each + ENTITIES + 1));
}
