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

const SUSPECTS: readonly [owner: object, key: string, name: string][] = [
  [Math, "random", "Math.random"],
  [Date, "now", "Date.now"],
  [performance, "now", "performance.now"],
];

/** Takes a snapshot after each part of a simulation's ticks, so that a fault need not happen twice to be found. */
export class Tracer {
  /** The suspect that was last called, by any world. */
  static #called: string | undefined;
  readonly #world: World;
  #steps: Step[] = [];

  constructor(simulation: Simulation) {
    this.#world = simulation.world;
    simulation.world.schedules.afterStep = simulation.afterStep = (name) => this.#note(name);
  }

  /** Runs `work` while the suspects tell of their calls. */
  static watching<T>(work: () => T): T {
    const undo = SUSPECTS.map(([owner, key, name]) => {
      const [own, original] = [Object.getOwnPropertyDescriptor(owner, key), Reflect.get(owner, key)];
      const value = (): unknown => {
        Tracer.#called = name;
        return original.call(owner);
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

  #note(name: string): void {
    const { storage, tick, observers } = this.#world;
    this.#steps.push({ name, snapshot: storage.snapshot(tick, observers.known), called: Tracer.#called });
    Tracer.#called = undefined;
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
