import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import fc from "fast-check";
import {
  anyOf,
  component,
  field,
  has,
  optional,
  query,
  system,
  World,
  write,
} from "../../../shared/ecs/index.ts";
import { plainAccessors } from "../../../shared/ecs/storage/accessors.ts";
import { busyWorld } from "./busy-game.ts";
import { Health, Tag, ticks } from "./fixtures.ts";

const FIELDS = {
  f32: field.f32,
  narrow: field.f32.range(-0.1, 0.1),
  f64: field.f64,
  u8: field.u8,
  i16: field.i16.range(-5, 300),
  u32: field.u32,
  int: field.int,
  tenths: field.fixed({ min: -3, max: 3, step: 0.1 }),
  bool: field.bool,
  side: field.enum("red", '"+blue'),
  entity: field.entity,
  text: field.string.maxLength(3),
  list: field.list(field.u8),
  toJSON: field.optional(field.f32),
};

const value = fc.oneof(
  fc.double(),
  fc.double({ min: -4, max: 4 }),
  fc.integer({ min: -2, max: 302 }),
  fc.constantFrom(0, -0, -0.04, 0.1, -0.1, 3.04, 3.05, 255.9, 2 ** 32, 2 ** 53, 1e39, -1e-50),
  fc.constantFrom<unknown>(true, false, null, undefined, "1", "red", '"+blue', [1.5], [256], {}, 1n),
);
const key = fc.constantFrom(...Object.keys(FIELDS), "typo");
const values = fc.oneof({ weight: 9, arbitrary: fc.dictionary(key, value, { maxKeys: 2 }) }, value);
const step = fc.record({
  does: fc.constantFrom(
    "assign",
    "assign",
    "assign",
    "set",
    "set",
    "insert",
    "remove",
    "respawn",
    "look",
    "save",
    "restore",
  ),
  key,
  value,
  values,
  undone: fc.nat(5).map((n) => n === 0),
});

function outcomeOf(work: () => unknown) {
  try {
    return work();
  } catch (error) {
    return String(error);
  }
}

/** All that can be seen of a script's steps. */
function play(script: any[], plain: boolean, watched: boolean) {
  const Every: any = component("Every", FIELDS);
  if (plain) Every.accessors = plainAccessors(Every.layout);
  const world = new World();
  const store = world.storage.store(Every);
  const valueOf = (given: unknown) => ({
    component: Every,
    cells: Every.accessors.cellsOf(Every.layout, given),
  });
  const changed = system("changed", { rows: query({}, { changed: [Every] }) }, ({ rows }) => rows.count);
  let entity = world.spawn(Every);
  const look = (): any =>
    new Every.accessors.View(store, entity, world.has(entity, Every) ? store.shape : -1);
  let [view, saved] = [look(), world.snapshot()];
  return script.map(({ does, key, value, values, undone }) => {
    const { version } = store;
    const work = {
      assign: () => void (view[key] = value),
      set: () => world.set(entity, Every, values),
      insert: () => world.insert(entity, valueOf(values)),
      remove: () => world.remove(entity, Every),
      respawn: () => (world.despawn(entity), (entity = world.spawn(Every))),
      look: () => void (view = look()),
      save: () => void (saved = world.snapshot()),
      restore: () => (world.restore(saved), ([entity] = world.query())),
    }[does as "set"];
    const failing = () => (work(), assert.fail("undone"));
    const outcome = outcomeOf(
      undone && ["assign", "set"].includes(does) ? () => world.attempt(failing) : work,
    );
    const news = watched && world.runSystem(changed);
    return [
      outcome,
      outcomeOf(() => view[key]),
      world.get(entity, Every),
      world.checksum(),
      store.version === version,
      news,
    ];
  });
}

const withoutEval = (...args: string[]) =>
  promisify(execFile)(process.execPath, args, {
    env: { ...process.env, NODE_OPTIONS: "--disallow-code-generation-from-strings" },
  });

describe("generated code", () => {
  it("rounds, refuses, detects changes, undoes and goes stale exactly as the ordinary code does", () => {
    assert.notEqual(String(Health.accessors.read), String(plainAccessors(Health.layout).read));
    fc.assert(
      fc.property(fc.array(step, { minLength: 40, maxLength: 40 }), fc.boolean(), (script, watched) =>
        assert.deepEqual(play(script, false, watched), play(script, true, watched)),
      ),
      { seed: 12, numRuns: 200 },
    );
  });

  it("rounds a fixed field as the ordinary code does, on and beside every kind of halfway point", () => {
    const beside = (x: number) => [x, x * (1 - 2 ** -53), x * (1 + 2 ** -52)];
    for (const [min, step] of [
      [-4, 1 / 256],
      [-4, 0.1],
      [-4, 1],
      [-9, 3],
      [2 ** 52 - 4, 1],
    ]) {
      const fixed = field.fixed({ min, max: min + 18, step });
      const At = component("At", { x: fixed });
      const world = new World();
      const entity = world.spawn(At);
      const { at } = world.select(query({ at: write(At) })).single();
      const halves = Array.from({ length: 16 / step }, (_, i) => min + (i + 1.5) * step);
      for (const x of [...halves, ...(min < 0 ? [step / 2, -step / 2, -0, -5e-324] : [])].flatMap(beside)) {
        at.x = x;
        assert.equal(world.get(entity, At)!.x, At.layout.toCell(0, x), `${x} by ${step}`);
      }
    }
  });

  it("keeps a query's keys as text", () => {
    const keys = ['"}; throw 1; //', "${a}`", "\\", "line\n\u2028break", "0", "*/"];
    const world = new World();
    const entity = world.spawn(Health);
    for (const key of keys) {
      const terms = { [key]: anyOf({ [key]: Health }), [`${key}?`]: optional(Tag), [`${key}!`]: has(Tag) };
      assert.deepEqual(
        [...world.select(query(terms))],
        [{ entity, [key]: { [key]: { current: 0, max: 10 } }, [`${key}?`]: undefined, [`${key}!`]: false }],
      );
    }
  });

  it("gives rows that can be kept while their store grows, and that go stale with their entity", () => {
    const world = new World();
    const [first] = world.spawnBatch([Health, Health]);
    const [a, b] = world.select(query({ health: write(Health) }));
    world.spawnBatch(Array(500).fill(Health));
    world.despawn(first);
    world.spawn(Health);
    b.health.current = 3;
    assert.equal(world.get(b.entity, Health)?.current, 3);
    assert.throws(() => a.health.current, /entity 1 no longer has Health/);
    assert.throws(() => (a.health.current = 1), /entity 1 no longer has Health/);
  });
});

describe("where eval is forbidden", () => {
  it("a busy game comes to the same checksum", async () => {
    const world = busyWorld(4);
    ticks(world, 300);
    const program = `import { busyWorld } from "${new URL("busy-game.ts", import.meta.url)}";
      const world = busyWorld(4);
      while (world.tick < 300) world.runTick();
      try { eval("0"); } catch { console.log(world.checksum()); }`;
    const { stdout } = await withoutEval("--import=tsx", "--input-type=module", "--eval", program);
    assert.equal(stdout.trim(), String(world.checksum()));
  });

  it("the tests of components and queries pass, and so do the property tests", async function () {
    this.timeout(120_000);
    const files = ["components", "queries", "model", "rollback", "relationships"];
    const { stdout } = await withoutEval(
      "node_modules/mocha/bin/mocha.js",
      ...files.map((name) => `test/shared/ecs/${name}.test.ts`),
    );
    assert.match(stdout, /\b[1-9]\d* passed, 0 failed, 0 skipped/);
  });
});
