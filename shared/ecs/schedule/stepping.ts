import { show, suggest } from "../../text/suggest.ts";
import type { Schedule, Step } from "./schedule.ts";
import type { System } from "./system.ts";
import type { World } from "../world.ts";

export type Mark = "always" | "never" | "breakpoint";
type Action = "wait" | "step" | "continue";

/** A place in the tick. With no schedule, it is where states change. */
interface Stop {
  readonly schedule: Schedule | undefined;
  readonly step: Step;
}

const MARKS: readonly unknown[] = ["always", "never", "breakpoint", undefined];

/**
 * Runs a tick one system at a time, for debugging. Use `world.stepping`.
 *
 * While it is enabled, each `world.runTick()` runs only the systems that these controls allow. A control
 * takes effect at the next `runTick`. Stepping state is not part of a snapshot.
 */
export class Stepping {
  /**
   * @internal For a room, where a tick must do the same however it was stepped through: an always-run
   * system runs once per tick, and disabling finishes the tick from the cursor.
   */
  oncePerTick = false;
  readonly #world: World;
  readonly #marks = new Map<string, Mark>();
  #controls: (() => void)[] = [];
  #enabled = false;
  #action: Action = "wait";
  /** The first stop that this tick has not passed. */
  #next = 0;

  /** @internal */
  constructor(world: World) {
    this.#world = world;
  }

  get enabled(): boolean {
    return this.#enabled;
  }

  /** The system that the next step runs, as `phase/name`. Undefined while stepping is disabled. */
  get cursor(): string | undefined {
    if (!this.#enabled) return undefined;
    const from = this.#world.schedules.midTick ? this.#next : 0;
    return this.#stops().find(({ step }, i) => i >= from && this.#stopsAt(step))?.step?.key;
  }

  /** The current marks, by `phase/name`. */
  get marks(): ReadonlyMap<string, Mark> {
    return this.#marks;
  }

  enable(): void {
    this.#controls.push(() => (this.#enabled = true));
  }

  /** Turns stepping off. It keeps the marks, and resets the cursor. */
  disable(): void {
    this.#controls.push(() => (this.#enabled = false));
  }

  /** Runs the system at the cursor. A system whose run condition is false still uses up the step. */
  step(): void {
    this.#controls.push(() => (this.#action = "step"));
  }

  /** Runs from the cursor to the next breakpoint, or to the end of the tick. */
  continue(): void {
    this.#controls.push(() => (this.#action = "continue"));
  }

  /**
   * Marks a system to run always or never, or as a breakpoint. Give the system, its name or `phase/name`. A
   * mark of `undefined` clears it.
   */
  mark(system: System | string, mark: Mark | undefined): void {
    if (!MARKS.includes(mark))
      throw new Error(`unknown mark ${show(mark)}; expected always, never or breakpoint`);
    const scheduled = this.#world.schedules.phases.flatMap(({ systems }) => systems);
    const found = scheduled.filter((each) => [each.system, each.key, each.system.name].includes(system));
    if (found.length === 0) {
      const name = typeof system === "string" ? system : system.name;
      const names = scheduled.map((each) => each.system.name);
      throw new Error(`no system ${show(name)} runs in a tick${suggest(name, names)}`);
    }
    for (const { key } of found)
      this.#controls.push(() => (mark ? this.#marks.set(key, mark) : this.#marks.delete(key)));
  }

  /** @internal Whether the debugger keeps the system of this message reader from running. */
  holds(reader: string): boolean {
    if (!this.#enabled) return false;
    return this.#stops().some(({ step }) => {
      if (step === undefined || this.#marks.get(step.key) !== "never") return false;
      // Its conditions are not checked either, and may read messages too.
      return [step, ...step.gates].some(({ key }) => reader.startsWith(`${key}|`));
    });
  }

  /** @internal Whether the next `runTick` must go through `frame`. */
  get active(): boolean {
    return this.#enabled || this.#controls.length > 0;
  }

  /** @internal Runs one frame, and tells whether a tick ended in it. */
  frame(atStart: (() => void) | undefined): boolean {
    const { schedules } = this.#world;
    for (const control of this.#controls.splice(0)) control();
    const action = this.#enabled ? this.#action : "continue";
    this.#action = "wait";
    if (!schedules.midTick || !(this.#enabled || this.oncePerTick)) {
      this.#next = 0;
      for (const schedule of schedules.phases) schedule.resetGates();
    }
    if (action === "wait") schedules.start();
    else if (!schedules.midTick) schedules.beginTick(atStart);

    const stops = this.#stops();
    let ran = 0;
    stops.forEach(({ schedule, step }, i) => {
      const mark = this.#enabled && step ? this.#marks.get(step.key) : undefined;
      let passes = action !== "wait" && i === this.#next;
      if (passes && this.#stopsAt(step))
        passes = ran++ === 0 || (action === "continue" && mark !== "breakpoint");
      if (passes) this.#next++;
      const extra = mark === "always" && !this.oncePerTick;
      if (extra) for (const gate of step?.gates ?? []) gate.open = undefined;
      if (passes && mark !== "never") {
        if (schedule) schedule.runStep(step);
        else schedules.states.transition();
      } else if (step && extra) {
        schedule?.runStep(step);
        for (const queue of step.runner.access.queues) queue.apply();
      }
    });
    if (!schedules.midTick || this.#next < stops.length) return false;
    schedules.endTick();
    return true;
  }

  #stopsAt(step: Step): boolean {
    const mark = step && this.#marks.get(step.key);
    return step !== undefined && mark !== "always" && mark !== "never";
  }

  #stops(): Stop[] {
    return this.#world.schedules.phases.flatMap((schedule) => [
      ...(schedule.label === "update" ? [{ schedule: undefined, step: undefined }] : []),
      ...schedule.steps().map((step) => ({ schedule, step })),
    ]);
  }
}
