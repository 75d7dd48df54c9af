import { show, suggest } from "../../text/suggest.ts";
import { wrongKind } from "../storage/component.ts";
import { checkName } from "../fields/layout.ts";
import type { Log } from "../storage/log.ts";
import { Schedule } from "./schedule.ts";
import { States } from "./state.ts";
import { isSameSystem, type Runner, type System } from "./system.ts";
import type { World } from "../world.ts";

/** A tick runs these in order. States change between `preUpdate` and `update`. */
export const TICK_PHASES = ["first", "preUpdate", "update", "postUpdate", "last"] as const;
const PHASES: readonly string[] = ["startup", ...TICK_PHASES];

/**
 * When systems run. `"startup"` runs once. Each tick then runs `"first"`, `"preUpdate"`, `"update"`,
 * `"postUpdate"` and `"last"`. A phase can also be a `schedule`, or a state change such as
 * `Match.onEnter("playing")`.
 */
export type Phase = "startup" | (typeof TICK_PHASES)[number] | { readonly label: string };

/**
 * Defines a custom schedule. Run it with `world.runSchedule`, or add it to every tick with `world.addPhase`.
 */
export function schedule(name: string): Phase {
  checkName("schedule", name);
  if (PHASES.includes(name)) throw new Error(`"${name}" is a phase already; give the schedule another name`);
  return Object.freeze({ label: name, declared: true });
}

/** The label of a state's moment starts with this, and then the state's name. */
const MOMENT = /^(?:enter|exit|from) (\w+)\./;

/** One world's schedules, and the running of a tick. */
export class Schedules {
  readonly all = new Map<string, Schedule>();
  /** Those that a tick runs, in order. */
  readonly phases: Schedule[];
  readonly states: States;
  /** Wraps each run of a scheduled system, for tools that time or watch them. */
  around: ((key: string, run: () => void) => void) | undefined;
  /** Hears of each system that has run or was passed over, and again when its commands have been applied. */
  afterStep: ((key: string) => void) | undefined;
  /** Whether a tick has begun and not ended. */
  midTick = false;
  readonly #world: World;
  readonly #oneShots = new Map<string, { system: System<never, unknown>; runner: Runner<unknown> }>();
  /** The schedules, new since the last tick, that nothing is known to run. */
  readonly #doubtful = new Set<Schedule>();
  readonly #warned = new Set<string>();
  readonly #isHeld = (reader: string): boolean => this.#world.stepping.holds(reader);

  constructor(world: World) {
    this.#world = world;
    this.states = new States(world);
    this.phases = TICK_PHASES.map((phase) => this.get(phase));
  }

  get(phase: Phase): Schedule {
    if (typeof phase === "string" ? !PHASES.includes(phase) : typeof phase?.label !== "string") {
      throw new Error(`unknown phase ${show(phase)}${suggest(String(phase), PHASES)}`);
    }
    const label = typeof phase === "string" ? phase : phase.label;
    let schedule = this.all.get(label);
    if (schedule === undefined) {
      this.all.set(label, (schedule = new Schedule(this.#world, label)));
      if (!PHASES.includes(label)) this.#doubtful.add(schedule);
    }
    if (typeof phase === "object" && "declared" in phase) this.#doubtful.delete(schedule);
    return schedule;
  }

  addPhase(phase: Phase, place: { before?: Phase; after?: Phase }): void {
    const { before, after } = place ?? {};
    if ((before === undefined) === (after === undefined))
      throw new Error('addPhase needs either "before" or "after"');
    if (this.midTick) throw new Error("a phase is added between ticks, and one is running");
    const [added, neighbour] = [phase, (before ?? after) as Phase].map((each) => this.get(each));
    const index = this.phases.indexOf(neighbour);
    if (index < 0) throw new Error(`"${neighbour.label}" is not a phase of the tick`);
    if (this.phases.includes(added) || added.label === "startup")
      throw new Error(`"${added.label}" is a phase already`);
    this.#doubtful.delete(added);
    this.phases.splice(after === undefined ? index : index + 1, 0, added);
  }

  /** Says each thing once, though a schedule may be built many times. */
  warn(message: string): void {
    if (this.#warned.has(message)) return;
    this.#warned.add(message);
    this.#world.onWarning(message);
  }

  #warnOfUndeclared(): void {
    for (const { label, systems } of this.#doubtful) {
      const state = MOMENT.exec(label)?.[1];
      if (systems.length === 0 || this.states.all.some(({ name }) => name === state)) continue;
      const cure = state
        ? `call addState(${state})`
        : `make it with schedule(name), and give that to addPhase or runSchedule`;
      this.warn(
        `nothing runs the schedule ${show(label)}, which has ${systems.map(({ name }) => show(name)).join(", ")}; ${cure}`,
      );
    }
    this.#doubtful.clear();
  }

  start(): void {
    if (this.#doubtful.size > 0) this.#warnOfUndeclared();
    if (this.#world.time.started) return;
    // A cycle is reported before anything has run.
    for (const schedule of this.all.values()) schedule.steps();
    this.#world.time.started = true;
    this.guard(() => {
      this.all.get("startup")?.run();
      this.states.transition();
    });
  }

  beginTick(atStart: (() => void) | undefined): void {
    this.start();
    for (let i = 0; i < this.phases.length; i++) this.phases[i].steps();
    this.#world.storage.built ??= this.#world.storage.parts.length;
    this.midTick = true;
    this.#world.time.advance();
    atStart?.();
  }

  endTick(): void {
    const logs: readonly Log[] = this.#world.storage.logs;
    for (let i = 0; i < logs.length; i++) logs[i].endTick(this.#isHeld);
    this.midTick = false;
  }

  runTick(atStart: (() => void) | undefined): void {
    try {
      this.beginTick(atStart);
      for (let i = 0; i < this.phases.length; i++) {
        if (this.phases[i].label === "update") this.states.transition();
        this.phases[i].run();
      }
      this.endTick();
    } catch (error) {
      this.abandonTick();
      throw error;
    }
  }

  guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.abandonTick();
      throw error;
    }
  }

  /** Commands hold closures and ids of the tick that they were made in, so they cannot outlive it. */
  abandonTick(): void {
    this.midTick = false;
    for (const schedule of this.all.values()) schedule.dropCommands();
  }

  runOnce<In, Out>(system: System<In, Out>, input: In): Out {
    if (system?.kind !== "system") throw wrongKind("system", system);
    const world = this.#world;
    return world.attempt(() =>
      world.observers.call("system", system.name, () => this.#runOnce(system, input)),
    );
  }

  #runOnce<In, Out>(system: System<In, Out>, input: In): Out {
    let known = this.#oneShots.get(system.name);
    if (known === undefined) {
      known = { system, runner: system.bind(this.#world, `once/${system.name}`) as Runner<unknown> };
      this.#oneShots.set(system.name, known);
    }
    if (!isSameSystem(known.system, system))
      throw new Error(`two different systems are run as "${system.name}"; rename one`);
    const { queues } = known.runner.access;
    const output = known.runner.run(input) as Out;
    for (const queue of queues) queue.apply();
    return output;
  }
}
