import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import type { Frame } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Opening, Simulation } from "../../shared/game/simulation.ts";
import { openSimulation } from "../../server/saves/open-simulation.ts";
import { type Fault, faultOf, type Mismatch } from "./fault.ts";
import { mismatchOf } from "./mismatch.ts";
import { firstParting, type Step, Tracer } from "./trace.ts";

/** Rollbacks take each depth up to this one in turn. */
const MAX_DEPTH = 8;

const ENGINES = " If it is the state of an engine, such as one for physics, build that from components.";
const IN_A_MODULE =
  "The two worlds had the same state and the same commands, so the code shares something between worlds, " +
  "such as a variable of its module. Keep that in a component, a resource or a local." +
  ENGINES;
const IN_A_CLOSURE =
  "The code remembers something that a rollback does not restore, such as a variable in a closure or a " +
  "module. Keep that in a component, a resource or a local." +
  ENGINES;

/** One tick of the server, which never rolls back. */
export interface PlayedTick {
  readonly frame: Frame;
  readonly steps: readonly Step[];
  readonly checksum: number;
}

/** Follows the server in a second world, which goes back after every tick and runs up to it again. */
export class RollbackCheck {
  readonly #simulation: Simulation;
  readonly #tracer: Tracer;
  readonly #tamed: boolean;
  readonly #history: (PlayedTick & { readonly before: Snapshot })[] = [];

  /** With `tamed`, the clock and `Math.random` repeat, and so cannot be the cause. */
  constructor(game: Game, opening: Opening, tamed: boolean) {
    this.#tamed = tamed;
    Tracer.forget();
    this.#simulation = openSimulation(game, opening, { onError() {} }).simulation;
    this.#tracer = new Tracer(this.#simulation);
  }

  /** Call it before the first tick, with the server's start. */
  checkStart(start: Snapshot): Fault | undefined {
    const [step] = this.#tracer.finish();
    const mismatch = mismatchOf(start, step.snapshot);
    return mismatch && this.#fault({ ...step, name: "startup" }, mismatch, false);
  }

  check(played: PlayedTick): Fault | undefined {
    const { world } = this.#simulation;
    if (this.#history.push({ ...played, before: world.snapshot() }) > MAX_DEPTH) this.#history.shift();
    let fault = this.#run(played, false);
    if (fault) return fault;
    const again = this.#history.slice(-1 - (world.tick % MAX_DEPTH));
    world.restore(again[0].before);
    for (const each of again) fault ??= this.#run(each, true);
    return fault;
  }

  #run({ frame, steps, checksum }: PlayedTick, rolledBack: boolean): Fault | undefined {
    this.#tracer.begin();
    this.#simulation.step(frame);
    if (this.#simulation.world.checksum() === checksum) return undefined;
    const parting = firstParting(steps, this.#tracer.finish(), mismatchOf);
    if (!parting)
      throw new Error(`the checksums of tick ${this.#simulation.world.tick} differ, but no value does`);
    return this.#fault(parting.step, parting.difference, rolledBack);
  }

  #fault({ name, snapshot, ...step }: Step, mismatch: Mismatch, rolledBack: boolean): Fault {
    const called = this.#tamed ? undefined : step.called;
    const instead = called === "Math.random" ? "world.random" : "world.time";
    const cause = called
      ? `It calls ${called}. Use ${instead} instead.`
      : rolledBack
        ? IN_A_CLOSURE
        : IN_A_MODULE;
    const runs = ["on the server", rolledBack ? "after a rollback" : "in a second world"] as const;
    return { ...faultOf(snapshot.tick, name, mismatch, runs, cause), called };
  }
}
