import assert from "node:assert/strict";
import {
  ambiguities,
  Commands,
  field,
  local,
  pipe,
  query,
  schedule,
  state,
  syncPoint,
  system,
  systemSet,
  when,
  World,
} from "../../../shared/ecs/index.ts";
import { logging, Tag, ticks } from "./fixtures.ts";

const Physics = schedule("Physics");
const spawn = system("spawn", { commands: Commands }, ({ commands }) => void commands.spawn(Tag));
const counter = (seen: number[]) =>
  system("count", { all: query({}, { with: [Tag] }) }, ({ all }) => void seen.push(all.count));

function listening(warnings: string[]): World {
  return Object.assign(new World(), { onWarning: (message: string) => void warnings.push(message) });
}

describe("a game's own schedule", () => {
  it("runs on demand, with its commands and conditions, as often as it is asked", () => {
    const seen: number[] = [];
    const substeps = system("substeps", { world: World, commands: Commands }, ({ world, commands }) => {
      for (let i = 0; i < 3; i++) world.runSchedule(Physics);
      commands.runSchedule(Physics);
    });
    const world = new World().addSystems("update", substeps).addSystems(Physics, spawn);
    world.addSystems(Physics, counter(seen), { runIf: when.anyWith(Tag) }).runTick();
    assert.deepEqual([seen, world.query(Tag).length], [[1, 2, 3], 4]);
  });

  it("becomes a phase, which stepping goes through too", () => {
    const log: string[] = [];
    const Early = schedule("Early");
    const world = new World().addPhase(Physics, { after: "update" }).addPhase(Early, { before: "first" });
    for (const phase of ["postUpdate", Physics, "update", Early] as const)
      world.addSystems(phase, logging(log, typeof phase === "string" ? phase : phase.label));
    world.runTick();
    assert.deepEqual(log, ["Early", "update", "Physics", "postUpdate"]);
    world.stepping.enable();
    world.stepping.mark("Physics", "breakpoint");
    world.stepping.continue();
    world.runTick();
    assert.equal(world.stepping.cursor, "Physics/Physics");
  });

  it("refuses a bad name or place, and to run inside itself, and keeps no commands of a failed run", () => {
    const world = new World();
    assert.throws(() => schedule("update"), /a phase already/);
    assert.throws(() => world.addPhase(Physics, { after: "startup" }), /not a phase of the tick/);
    assert.throws(() => world.addPhase("last", { after: "first" }), /a phase already/);
    assert.throws(() => world.addPhase(Physics, {} as any), /"before" or "after"/);
    let again = true;
    world.addSystems(Physics, [spawn, system("again", {}, () => void (again && world.runSchedule(Physics)))]);
    assert.throws(() => world.runSchedule(Physics), /"Physics" is running already/);
    again = false;
    world.runSchedule(Physics);
    assert.equal(world.query(Tag).length, 1);
  });

  it("is warned of, once, if nobody declared it", () => {
    const warnings: string[] = [];
    const [Added, Forgotten] = [state("Added", ["a"]), state("Forgotten", ["a"])];
    const world = listening(warnings);
    for (const phase of [
      { label: "x" },
      { label: "update" },
      Physics,
      Added.onEnter("a"),
      Forgotten.onExit("a"),
    ])
      world.addSystems(phase, spawn);
    ticks(world.addState(Added), 2);
    ticks(world.addSystems({ label: "late" }, spawn), 2);
    assert.equal(warnings.length, 3);
    assert.match(warnings[0], /nothing runs the schedule "x", which has "spawn"; make it with schedule/);
    assert.match(warnings[1], /call addState\(Forgotten\)/);
    assert.match(warnings[2], /"late"/);
  });
});

describe("a system that is added twice", () => {
  it("runs at each place, with its own locals and conditions", () => {
    const log: string[] = [];
    const a = system("a", { own: local({ runs: field.int }) }, ({ own }) => void log.push(`a${++own.runs}`));
    const world = new World().addSystems("update", logging(log, "end"), { after: a });
    world.addSystems("update", [a, logging(log, "b"), a], { chain: true });
    ticks(world.addSystems("update", a, { runIf: when.every(2 / 60) }), 2);
    assert.equal(log.join(" "), "a1 b a1 end a2 b a2 a1 end");
  });

  it("has a name for each use", () => {
    const whole = system("whole", { world: World }, () => {});
    assert.deepEqual(ambiguities(new World().addSystems("last", [whole, whole]))[0].systems, [
      "whole",
      "whole#2",
    ]);
  });
});

describe("a manual sync point", () => {
  it("applies commands where automatic ones are off, as often as it is given", () => {
    for (const autoSync of [true, false]) {
      const seen: number[] = [];
      const count = counter(seen);
      const world = new World().configurePhase("update", { autoSync });
      const systems = [spawn, count, syncPoint, count, spawn, syncPoint, count];
      world.addSystems("update", systems, { chain: true, ignoreDeferred: autoSync }).runTick();
      assert.deepEqual(seen, [0, 1, 2]);
    }
  });

  it("leaves its name to a game's own system, and takes no condition", () => {
    const log: string[] = [];
    const world = new World().addSystems("update", [syncPoint, logging(log, "syncPoint")], { chain: true });
    world.runTick();
    assert.deepEqual(log, ["syncPoint"]);
    assert.throws(
      () => world.addSystems("last", syncPoint, { runIf: when.every(1) }),
      /cannot have a condition/,
    );
  });
});

describe("a schedule with a mistake that does no harm yet", () => {
  it("warns of a cycle among empty sets, which is an error once one has a system", () => {
    const warnings: string[] = [];
    const [a, b] = ["a", "b"].map(systemSet);
    const world = listening(warnings).configureSets("update", [a, b, a], { chain: true });
    world.runTick();
    assert.deepEqual(warnings, ['empty sets of "update" are ordered in a cycle: a -> b -> a']);
    assert.throws(() => world.addSystems("update", spawn, { inSet: a }).runTick(), /in a cycle/);
  });
});

describe("a one-shot pipe", () => {
  it("is the same system each time that it is written, and keeps its locals", () => {
    const next = () => system("next", { own: local({ runs: field.int }) }, ({ own }) => ++own.runs);
    const [a, b] = [next(), system("double", {}, (_, n: number) => 2 * n)];
    const world = new World();
    assert.deepEqual(
      [1, 2].map(() => world.runSystem(pipe(pipe(a, b), b))),
      [4, 8],
    );
    assert.throws(() => world.runSystem(pipe(pipe(next(), b), b)), /two different systems/);
  });
});
