import assert from "node:assert/strict";
import {
  ambiguities,
  Commands,
  field,
  local,
  message,
  pipe,
  type Plugin,
  query,
  reader,
  scheduleGraph,
  type System,
  system,
  systemSet,
  Time,
  when,
  World,
  write,
  writer,
} from "../../../shared/ecs/index.ts";
import { Health, logging, refuses, Score, Tag, ticks } from "./fixtures.ts";

const spawner = (name: string) =>
  system(name, { commands: Commands }, ({ commands }) => void commands.spawn(Tag));
const counter = (seen: number[], name = "count") =>
  system(name, { tags: query({}, { with: [Tag] }) }, ({ tags }) => void seen.push(tags.count));

describe("schedules", () => {
  let log: string[];
  let a: System, b: System, c: System;
  beforeEach(() => {
    log = [];
    [a, b, c] = ["a", "b", "c"].map((name) => logging(log, name));
  });

  it("runs startup once and then each phase in order, and builds a plugin once", () => {
    const phases = ["startup", "first", "preUpdate", "update", "postUpdate", "last"] as const;
    const inner: Plugin = {
      name: "inner",
      build: (world) => phases.toReversed().forEach((phase) => world.addSystems(phase, logging(log, phase))),
    };
    ticks(new World().addPlugins({ name: "outer", plugins: [inner] }, inner), 2);
    assert.deepEqual(log, [...phases, ...phases.slice(1)]);
  });

  it("orders by before, after and sets, even through an empty set", () => {
    const [early, empty, late] = ["early", "empty", "late"].map(systemSet);
    const world = new World().configureSets("update", [early, empty, late], { chain: true });
    world
      .addSystems("update", a, { inSet: late })
      .addSystems("update", b, { inSet: early })
      .addSystems("update", c, { after: b, before: late });
    world.runTick();
    assert.deepEqual(log, ["b", "c", "a"]);
  });

  it("checks a set's condition once for all its systems", () => {
    const set = systemSet("set");
    const odd = system("odd", { time: Time }, ({ time }) => log.push("?") > 0 && time.tick % 2 === 1);
    ticks(
      new World().configureSets("update", set, { runIf: odd }).addSystems("update", [a, b], { inSet: set }),
      2,
    );
    assert.deepEqual(log, ["?", "a", "b", "?"]);
  });

  it("has conditions on resources, entities and messages, and combines them", () => {
    const Note = message("Note");
    const world = new World()
      .addSystems("update", a, { runIf: when.all(when.resourceExists(Score), when.not(when.anyWith(Tag))) })
      .addSystems("update", b, { runIf: when.any(when.message(Note), when.resourceChanged(Score)) });
    const acts = [
      () => {},
      () => world.insertResource(Score),
      () => {},
      () => world.spawn(Tag),
      () => world.writeMessage(Note()),
    ];
    assert.deepEqual(
      acts.map((act) => (world.runTick(act), log.splice(0).join(""))),
      ["", "ab", "a", "", "b"],
    );
  });

  it("keeps locals for each use of a system, and pipes a result into an input", () => {
    const sum = system(
      "sum",
      { own: local({ total: field.int }) },
      ({ own }, more: number) => (own.total += more),
    );
    const doubled = pipe(
      sum,
      system("double", {}, (_, n: number) => n * 2),
    );
    const world = new World();
    assert.deepEqual(
      [world.runSystem(sum, 2), world.runSystem(sum, 3), world.runSystem(doubled, 4)],
      [2, 5, 8],
    );
  });

  it("puts a sync point on an edge after commands, unless the edge or the phase opts out", () => {
    const seen: number[] = [];
    const world = (ordering: object) =>
      new World().addSystems("update", [spawner("spawn"), counter(seen)], ordering);
    world({ chain: true }).runTick();
    world({}).runTick();
    world({ chain: true, ignoreDeferred: true }).runTick();
    world({ chain: true })
      .configurePhase("update", { autoSync: false })
      .addSystems("last", counter(seen))
      .runTick();
    assert.deepEqual(seen, [1, 0, 0, 0, 1]);
  });

  it("merges sync points at the same depth", () => {
    const seen: number[] = [];
    const world = new World();
    for (const n of [1, 2])
      world.addSystems("update", [spawner(`spawn${n}`), counter(seen, `count${n}`)], { chain: true });
    world.runTick();
    assert.deepEqual(seen, [2, 2]);
    assert.equal(scheduleGraph(world, "update").match(/diamond/g)?.length, 1);
  });

  it("names the systems of a cycle before anything runs", () => {
    const world = new World()
      .addSystems("startup", a)
      .addSystems("update", [a, b], { chain: true })
      .addSystems("update", c, { after: b, before: a });
    refuses(world, () => world.runTick(), /"update" are ordered in a cycle: a -> b -> c -> a/);
    assert.deepEqual(log, []);
  });

  it("refuses a misspelt phase or ordering, a repeated name and an async system", () => {
    const world: any = new World().addSystems("update", a);
    assert.throws(() => world.addSystems("updaet", b), /did you mean "update"/);
    assert.throws(
      () => world.addSystems("update", b, { befor: a }),
      /unknown ordering "befor"; did you mean "before"/,
    );
    assert.throws(() => world.addSystems("update", b, { after: "a" }), /expected a system or a set, got "a"/);
    assert.throws(
      () => world.addSystems("update", b, { runIf: () => true }),
      /expected a system as a condition/,
    );
    assert.throws(() => world.addSystems("update", logging(log, "a")), /already has a system named "a"/);
    assert.throws(() => world.addPlugins(function physics() {}), /expected a plugin/);
    assert.throws(() => world.runSystem(system("slow", {}, async () => {})), /"slow".*cannot be async/);
    world.runTick();
    assert.deepEqual(log, ["a"]);
  });

  it("refuses a tick, a snapshot or a restore from inside a tick", () => {
    const world = new World();
    const saved = world.snapshot();
    assert.throws(() => world.runTick(() => world.runTick()), /from inside/);
    assert.throws(() => world.runTick(() => world.snapshot()), /between ticks/);
    assert.throws(
      () => world.runSystem(system("undo", {}, () => world.restore(saved))),
      /from inside itself/,
    );
  });
});

describe("reports on schedules", () => {
  const using = (name: string, params: Parameters<typeof system>[1]) => system(name, params, () => {});
  const heal = using("heal", { all: query({ health: write(Health) }, { with: [Tag] }) });
  const show = using("show", { all: query({ health: Health }), score: Score });
  const conflicts = (world: World) =>
    ambiguities(world).map(({ systems, conflicts }) => `${systems}: ${conflicts}`);

  it("lists unordered systems of which one writes what the other uses", () => {
    const world = new World().addSystems("update", [heal, show, using("peek", { score: Score })]);
    assert.deepEqual(ambiguities(world, "update"), [
      { phase: "update", systems: ["heal", "show"], conflicts: ["Health"] },
    ]);
    assert.deepEqual(ambiguities(world, "last"), []);
  });

  it("counts resources, messages, filters, conditions and the whole world", () => {
    const Note = message("Note");
    const world = new World()
      .addSystems("first", [using("send", { notes: writer(Note) }), using("read", { notes: reader(Note) })])
      .addSystems("preUpdate", [heal, using("news", { all: query({}, { changed: [Health] }) })])
      .addSystems("update", using("add", { score: write(Score) }))
      .addSystems("update", using("gated", {}), { runIf: when.resourceChanged(Score) })
      .addSystems("last", [using("all", { world: World }), show]);
    assert.deepEqual(conflicts(world), [
      "send,read: Note",
      "heal,news: Health",
      "add,gated: Score",
      "all,show: World",
    ]);
  });

  it("leaves out pairs that are ordered through others, excused, or on different entities", () => {
    const set = systemSet("set");
    const world = new World()
      .addSystems("first", [heal, using("between", {}), show], { chain: true })
      .addSystems("update", heal, { inSet: set })
      .addSystems("update", show, { ambiguousWith: set })
      .addSystems("last", [
        heal,
        using("rot", { all: query({ health: write(Health) }, { without: [Tag] }) }),
      ]);
    assert.deepEqual(conflicts(world), []);
  });

  it("prints a phase as a graph, with its sync points and conditions, and names as text", () => {
    const world = new World()
      .addSystems("update", [spawner('say "hi" \\'), heal], { chain: true })
      .addSystems("update", show, { after: heal, runIf: when.every(1) });
    assert.deepEqual(scheduleGraph(world, "update").trim().split(/\n */), [
      'digraph "update" {',
      "node [shape=box];",
      'system0 [label="1. say \\"hi\\" \\\\"];',
      'sync1 [label="sync", shape=diamond];',
      "system0 -> sync1 [style=dashed];",
      'system1 [label="2. heal"];',
      "sync1 -> system1 [style=dashed];",
      'system2 [label="3. show\\nif every(1)"];',
      "system0 -> system1;",
      "system1 -> system2;",
      "}",
    ]);
  });
});
