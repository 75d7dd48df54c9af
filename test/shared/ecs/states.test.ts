import assert from "node:assert/strict";
import { Commands, computedState, state, subState, system, when, World } from "../../../shared/ecs/index.ts";
import { logging, refuses } from "./fixtures.ts";

const Match = state("Match", ["lobby", "playing", "over"]);
const Round = subState("Round", ["warmup", "fight"], Match, "playing");
const Danger = computedState("Danger", ["high"], [Round], (round) =>
  round === "fight" ? "high" : undefined,
);

describe("states", () => {
  it("enters the first at the start, and changes by exit, transition and enter", () => {
    const log: string[] = [];
    const world = new World().addState(Round);
    for (const phase of [
      Round.onEnter("warmup"),
      Match.onEnter("lobby"),
      Match.onEnter("playing"),
      Match.onExit("lobby"),
      Match.onTransition("lobby", "playing"),
    ])
      world.addSystems(phase, logging(log, (phase as { label: string }).label));
    world.addSystems("update", logging(log, "play"), { runIf: when.inState(Match, "playing") }).runTick();
    world.setState(Match, "playing");
    assert.equal(world.getState(Match), "lobby");
    world.runTick();
    world.setState(Match, "playing");
    world.runTick();
    assert.deepEqual(log, [
      "enter Match.lobby",
      "exit Match.lobby",
      "from Match.lobby to playing",
      "enter Match.playing",
      "enter Round.warmup",
      "play",
      "play",
    ]);
  });

  it("has a sub-state only under its parent, and a computed state only while it follows", () => {
    const world = new World().addState(Danger);
    const acts = [
      () => world.setState(Round, "fight"),
      () => world.setState(Match, "playing"),
      () => world.setState(Round, "fight"),
      () => world.setState(Match, "over"),
      () => [world.setState(Round, "fight"), world.setState(Match, "playing")],
    ];
    const seen = acts.map(
      (act) => (world.runTick(act), [world.getState(Round), world.getState(Danger)].join()),
    );
    assert.deepEqual(seen, [",", "warmup,", "fight,high", ",", "fight,high"]);
  });

  it("takes a state that is set before the start or in startup, and still runs startup", () => {
    const log: string[] = [];
    const early = new World().addState(Match);
    early.setState(Match, "over");
    early
      .addSystems("startup", logging(log, "startup"))
      .addSystems(Match.onEnter("lobby"), logging(log, "lobby"))
      .runTick();
    const inStartup = new World().addState(Match).addSystems(
      "startup",
      system("skip", { commands: Commands }, ({ commands }) => commands.setState(Match, "over")),
    );
    inStartup.runTick();
    assert.deepEqual(
      [log, early.getState(Match), inStartup.getState(Match)],
      [["startup", "lobby"], "over", "over"],
    );
  });

  it("despawns the entities that end with a state", () => {
    const world = new World().addState(Match);
    const [, later] = world.spawnBatch([Match.despawnOnExit("lobby"), Match.despawnOnExit("playing")]);
    world.runTick(() => world.setState(Match, "playing"));
    assert.deepEqual(world.query(), [later]);
  });

  it("refuses to set a computed state, and any unknown value", () => {
    const world = new World().addState(Danger);
    refuses(world, () => world.setState(Danger as any, "high"), /Danger is computed/);
    refuses(world, () => world.setState(Match, "playng" as any), /did you mean "playing"/);
    assert.throws(() => when.inState(Match, "lobbby" as any), /did you mean "lobby"/);
    assert.throws(() => subState("Sub", ["a"], Match, "ovre" as any), /did you mean "over"/);
    assert.throws(() => new World().setState(Match, "over"), /call addState first/);
  });
});

describe("time", () => {
  it("gives 2 virtual seconds and 1 real for 1 second at speed 2", () => {
    const world = new World();
    world.time.virtual.speed = 2;
    world.update(1);
    assert.deepEqual(
      [world.time.virtual.elapsed, world.time.real.elapsed, world.time.elapsed, world.tick],
      [2, 1, 2, 120],
    );
  });

  it("does not catch up after a pause", () => {
    const world = new World();
    world.time.virtual.paused = true;
    world.update(5);
    world.time.virtual.paused = false;
    for (let i = 0; i < 60; i++) world.update(1 / 60);
    assert.equal(world.tick, 60);
  });

  it("refuses a speed that is negative or not finite", () => {
    const { virtual } = new World().time;
    for (const speed of [-1, NaN, Infinity]) assert.throws(() => (virtual.speed = speed), /speed: expected/);
    assert.equal(virtual.speed, 1);
  });

  it("reads 1, 2, 0, 1 when wrapped with period 3", () => {
    const world = new World();
    assert.deepEqual(
      [1, 1, 1, 1].map((seconds) => (world.update(seconds), world.time.wrapped(3))),
      [1, 2, 0, 1],
    );
  });

  it("finishes a timer once, or on the tick nearest to each multiple", () => {
    const world = new World({ tickRate: 10, tick: 100 });
    const { time } = world;
    const timers = [time.timer(0.34), time.timer(0.34, "repeating")];
    const finishes: number[][] = [[], []];
    assert.equal(time.remaining(timers[0]), 0.3);
    for (let i = 0; i < 15; i++)
      world.runTick(() =>
        timers.forEach((timer, k) => time.justFinished(timer) && finishes[k].push(time.tick)),
      );
    assert.deepEqual(finishes, [[103], [103, 107, 110, 114]]);
    assert.deepEqual(
      [time.finished(timers[0]), time.remaining(timers[0]), time.timesFinished(timers[1])],
      [true, 0, 4],
    );
  });
});

describe("random numbers", () => {
  it("depends on the seed and the keys alone, and for a secret roll on the secret alone", () => {
    const random = (seed: number, secret = 0) => new World({ seed, secret }).random;
    const busy = random(1, 5);
    busy.roll("other").float();
    assert.equal(busy.roll("crit", 7).float(), random(1).roll("crit", 7).float());
    assert.equal(busy.secretRoll(7).float(), random(2, 5).secretRoll(7).float());
    const rolls = [
      random(1).roll(7),
      random(2).roll(7),
      random(2 ** 32 + 1).roll(7),
      busy.roll(8),
      busy.roll("7"),
      busy.secretRoll(7),
      random(1, 6).secretRoll(7),
    ];
    assert.equal(new Set(rolls.map((roll) => roll.float())).size, rolls.length);
  });

  it("spreads the first rolls of neighbouring keys evenly", () => {
    const { random } = new World({ seed: 3 });
    const counts = Array(6).fill(0);
    for (let i = 0; i < 6000; i++) counts[random.roll("die", i).int(0, 5)]++;
    // 20.5 is chi-squared's 99.9th percentile at five degrees of freedom.
    assert.ok(counts.reduce((sum, n) => sum + (n - 1000) ** 2 / 1000, 0) < 20.5, String(counts));
  });
});
