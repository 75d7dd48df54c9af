import assert from "node:assert/strict";
import { message, reader, system, systemSet, when, World, writer } from "../../../shared/ecs/index.ts";
import { logging, Tag } from "./fixtures.ts";

type Control = "wait" | "step" | "continue" | "disable";

function stepped(count: number, marks: Record<string, "always" | "never" | "breakpoint"> = {}) {
  const log: string[] = [];
  const world = new World().addSystems(
    "update",
    Array.from({ length: count }, (_, i) => logging(log, String(i + 1))),
  );
  world.stepping.enable();
  for (const [name, mark] of Object.entries(marks)) world.stepping.mark(name, mark);
  /** What runs in each frame. */
  const frames = (...controls: Control[]) =>
    controls.map((control) => {
      if (control !== "wait") world.stepping[control]();
      world.runTick();
      return log.splice(0).join("");
    });
  return { world, log, frames };
}

describe("stepping", () => {
  it("runs a system by its mark while waiting, stepping and continuing", () => {
    const row = (marks = {}) =>
      (["wait", "step", "continue"] as const).flatMap((control) => stepped(3, marks).frames(control));
    assert.deepEqual(row({ 2: "always" }), ["2", "12", "123"]);
    assert.deepEqual(row({ 2: "never" }), ["", "1", "13"]);
    assert.deepEqual(row({ 2: "breakpoint" }), ["", "1", "1"]);
    assert.deepEqual(row(), ["", "1", "123"]);
  });

  it("gives {1}, {2}, {1} for three continues with a breakpoint on 2 of 2", () => {
    assert.deepEqual(stepped(2, { 2: "breakpoint" }).frames("continue", "continue", "continue"), [
      "1",
      "2",
      "1",
    ]);
  });

  it("gives {1}, {2}, {3} for continue, step, continue with a breakpoint on 2 of 3", () => {
    assert.deepEqual(stepped(3, { 2: "breakpoint" }).frames("continue", "step", "continue"), ["1", "2", "3"]);
  });

  it("passes the cursor over always and never systems", () => {
    assert.deepEqual(stepped(2, { 1: "always" }).frames("step"), ["12"]);
    assert.deepEqual(stepped(2, { 1: "never" }).frames("step"), ["2"]);
  });

  it("takes a control at the next frame", () => {
    const { world, log, frames } = stepped(2);
    world.stepping.step();
    assert.deepEqual([world.stepping.enabled, log], [false, []]);
    assert.deepEqual(frames("wait", "wait"), ["1", ""]);
  });

  it("uses up a step on a system whose condition is false, crosses phases and wraps", () => {
    const { world, log, frames } = stepped(1);
    world
      .addSystems("first", logging(log, "off"), { runIf: when.anyWith(Tag) })
      .addSystems("last", logging(log, "2"));
    const seen = [1, 2, 3, 4].map(() => [...frames("step"), world.stepping.cursor, world.tick].join());
    assert.deepEqual(seen, [",update/1,1", "1,last/2,1", "2,first/off,1", ",update/1,2"]);
  });

  it("keeps the marks and resets the cursor when disabled", () => {
    const { world, frames } = stepped(3, { 3: "never" });
    assert.deepEqual(frames("step", "disable"), ["1", "123"]);
    world.stepping.enable();
    assert.deepEqual(frames("continue"), ["12"]);
    assert.throws(
      () => world.stepping.mark("22", "never"),
      /no system "22" runs in a tick; did you mean "2"/,
    );
  });

  it("loses no message to a reader that it holds", () => {
    const Note = message("Note");
    let read = 0;
    const { world, frames } = stepped(0);
    world.addSystems("update", [
      system("send", { notes: writer(Note) }, ({ notes }) => notes.write()),
      system("read", { notes: reader(Note) }, ({ notes }) => void (read += notes.read().length)),
    ]);
    world.stepping.mark("read", "never");
    frames(...Array(5).fill("continue"));
    world.stepping.mark("read", undefined);
    frames("step", "wait", "wait", "wait", "step");
    assert.equal(read, 6);
  });

  it("loses no message to the condition of a system that it holds", () => {
    const Note = message("Note");
    const set = systemSet("set");
    const { world, log, frames } = stepped(0);
    world
      .configureSets("update", set, { runIf: when.message(Note) })
      .addSystems("update", logging(log, "1"), { inSet: set });
    world.stepping.mark("1", "never");
    world.writeMessage(Note());
    frames("continue", "continue", "continue");
    world.stepping.mark("1", undefined);
    assert.deepEqual(frames("continue", "continue"), ["1", ""]);
  });

  it("refuses a snapshot of half a tick, and starts the tick over after a restore", () => {
    const { world, frames } = stepped(2);
    const saved = world.snapshot();
    frames("step");
    assert.throws(() => world.snapshot(), /between ticks/);
    world.restore(saved);
    assert.deepEqual([frames("continue"), world.tick], [["12"], 1]);
  });

  it("in a room, runs an always system once a tick, and finishes the tick when disabled", () => {
    const { world, frames } = stepped(4, { 2: "always" });
    world.stepping.oncePerTick = true;
    assert.deepEqual(frames("wait", "step", "wait", "step", "disable", "wait"), [
      "",
      "12",
      "",
      "3",
      "4",
      "1234",
    ]);
  });
});
