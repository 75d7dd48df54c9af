import fc from "fast-check";
import assert from "node:assert/strict";
import { causeOfCommand, isCausedBy } from "../../../shared/game/cause.ts";
import { Simulation } from "../../../shared/game/simulation.ts";
import {
  causes,
  command,
  component,
  defineGame,
  effect,
  field,
  query,
  resource,
  sync,
  system,
  World,
} from "../../../shared/index.ts";
import { Input, Position, skirmish } from "../../skirmish.ts";

describe("a game's definition", () => {
  const Named = component("Named", { text: field.string, size: field.u8 });
  const define = (changes) => () => defineGame({ name: "game", onJoin() {}, ...changes });
  const wave = () => command("wave", {}, () => {});
  const FAULTS = [
    [define({ name: "my game" }), /a game cannot be named "my game"/],
    [define({ tickRate: 0 }), /tickRate must be a whole number above 0/],
    [define({ onJoin: undefined }), /game needs onJoin/],
    [define({ sync: [Named, component("Named")] }), /two synced types are named "Named"/],
    [define({ sync: [undefined] }), /only a component, a resource or a state can be synced/],
    [define({ commands: [wave(), wave()] }), /two commands are named "wave"/],
    [() => sync(Named, { interpolate: ["text"] }), /Named\.text is not a number field/],
    [() => sync(Named, { follows: "size" }), /Named cannot follow "size"/],
    [() => sync(resource("Score"), { to: "owner" }), /Score is a resource: it has no owner/],
    [() => sync(Named, { to: "owners" as any }), /Named cannot go to "owners"; did you mean "owner"/],
    [() => effect("Ping", {}, { to: "team" as any }), /Ping cannot go to "team"/],
    [define({ budget: 5 }), /expected an object with each option of budget, got 5/],
    [define({ predicted: Named }), /"predicted" of game must be a function/],
    [() => query(Named as any), /query takes named terms/],
    [() => new World().query(query({}, { with: Named as any })), /takes a list, as in \{ with: \[Named\]/],
    [() => command("input", {}, () => {}), /cannot be named "input"/],
    [() => command("buy", { id: field.u8 }, () => {}), /buy cannot have a field "id"/],
  ] as const;
  for (const [make, message] of FAULTS) {
    it(`is refused where it is made: ${message.source}`, () => assert.throws(make, message));
  }

  it("lets the game's rule for a type win over a plugin's", () => {
    const game = define({
      plugins: [{ name: "names", sync: [Named] }],
      sync: [sync(Named, { to: "owner" })],
    })();
    assert.equal(game.synced.find(({ type }) => type === Named)!.to, "owner");
  });

  it("runs in a plain world, with no server", () => {
    const world = new World().addPlugins(skirmish().plugin);
    const runner = world.spawn(Position, Input({ x: 1 }));
    world.runTick();
    assert.equal(world.get(runner, Position)!.x, 102 / 1024);
  });
});

describe("causes", () => {
  const steps = fc.array(fc.oneof(fc.nat(40), fc.nat(2000), fc.maxSafeNat()), { minLength: 1, maxLength: 3 });

  it("differ for different steps, and sort as the steps do", () => {
    const property = fc.property(steps, steps, (a, b) => {
      const at = a.findIndex((step, i) => step !== b[i]);
      const order = at < 0 || at >= b.length ? Math.sign(a.length - b.length) : Math.sign(a[at] - b[at]);
      const [x, y] = [a, b].map((each) => causes.child("", ...each));
      assert.equal(x < y ? -1 : x > y ? 1 : 0, order);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it("stay short and distinct along an endless chain, and still name their player", () => {
    const seen = new Set<string>();
    let cause = causeOfCommand(2 ** 20 + 3, 17);
    for (let i = 0; i < 5000; i++) seen.add((cause = causes.child(cause, 0, "rune")));
    assert.deepEqual([seen.size, cause.length <= 48], [5000, true]);
    assert.deepEqual(
      [isCausedBy(cause, 2 ** 20 + 3), isCausedBy(cause, 3), isCausedBy(cause, 1)],
      [true, false, false],
    );
  });
});

describe("a game with systems that can never run", () => {
  it("has the warning for its room to log", () => {
    const idle = system("idle", {}, () => {});
    const game = defineGame({
      name: "idle",
      onJoin() {},
      build: (world) => world.addSystems({ label: "x" }, idle),
    });
    assert.match(new Simulation(game).warnings.join(), /^nothing runs the schedule "x"/);
  });
});
