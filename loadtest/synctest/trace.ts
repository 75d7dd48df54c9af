import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Simulation } from "../../shared/game/simulation.ts";

/** The world after one part of a tick. */
export interface Step {
  /** A system's `phase/name`, or a command's or a hook's name. */
  readonly name: string;
  readonly snapshot: Snapshot;
  /** What it called, of the functions that never give the same twice. */
  readonly called: string | undefined;
}

const SUSPECTS: readonly [owner: object, key: string, name: string, tame: (calls: number) => number][] = [
  [Math, "random", "Math.random", (calls) => (calls * 0.6180339887498949) % 1],
  [Date, "now", "Date.now", (calls) => 1e12 + calls],
  [performance, "now", "performance.now", (calls) => calls],
];

/** Takes a snapshot after each part of a simulation's ticks, so that a fault need not happen twice to be found. */
export class Tracer {
  /** The suspect that was last called, by any world. */
  static #called: string | undefined;
  /** How often a suspect has been called since the last step. */
  static #calls = 0;
  readonly #simulation: Simulation;
  readonly #world: World;
  #steps: Step[] = [];

  constructor(simulation: Simulation) {
    this.#simulation = simulation;
    this.#world = simulation.world;
    simulation.world.schedules.afterStep = simulation.afterStep = (name) => this.#note(name);
  }

  /** Runs `work` while the suspects tell of their calls. If `tamed`, they give the same in every run of a step. */
  static watching<T>(work: () => T, tamed = false): T {
    const undo = SUSPECTS.map(([owner, key, name, tame]) => {
      const [own, original] = [Object.getOwnPropertyDescriptor(owner, key), Reflect.get(owner, key)];
      const value = (): unknown => {
        Tracer.#called = name;
        return tamed ? tame(++Tracer.#calls) : original.call(owner);
      };
      Object.defineProperty(owner, key, { value, configurable: true, writable: true });
      return () => (own ? Object.defineProperty(owner, key, own) : Reflect.deleteProperty(owner, key));
    });
    try {
      return work();
    } finally {
      for (const each of undo) each();
    }
  }

  static forget(): void {
    Tracer.#called = undefined;
    Tracer.#calls = 0;
  }

  /** Forgets what has happened since the last tick. */
  begin(): void {
    this.#steps = [];
    Tracer.forget();
  }

  /** The steps since `begin`. The last is the tick's end. */
  finish(): Step[] {
    this.#note("the end of the tick");
    return this.#steps;
  }

  /** Like `finish`, and takes no more snapshots. */
  end(): Step[] {
    this.#world.schedules.afterStep = this.#simulation.afterStep = undefined;
    return this.finish();
  }

  #note(name: string): void {
    const { storage, tick, observers } = this.#world;
    this.#steps.push({ name, snapshot: storage.snapshot(tick, observers.known), called: Tracer.#called });
    Tracer.forget();
  }
}

/** The first step after which two runs of one tick differ, and how. */
export function firstParting<D>(
  ours: readonly Step[],
  theirs: readonly Step[],
  differ: (ours: Snapshot, theirs: Snapshot) => D | undefined,
): { step: Step; difference: D } | undefined {
  for (let i = 0; i < Math.max(ours.length, theirs.length); i++) {
    const [a, b] = [ours, theirs].map((steps) => steps[Math.min(i, steps.length - 1)]);
    const difference = differ(a.snapshot, b.snapshot);
    if (difference === undefined) continue;
    // A system's commands take effect in a later step than the one in which it ran.
    const called = [...ours, ...theirs].find((step) => step.name === a.name && step.called)?.called;
    return { step: { ...a, called }, difference };
  }
  return undefined;
}
