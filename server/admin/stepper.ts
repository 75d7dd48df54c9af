import type { Mark } from "../../shared/ecs/schedule/stepping.ts";
import type { World } from "../../shared/ecs/world.ts";
import { show, suggest } from "../../shared/text/suggest.ts";
import type { Authority } from "../authority/authority.ts";
import { CODE, RpcError } from "./rpc-error.ts";

/** The systems of a tick as `phase/name`, in the order in which they run. */
export function systemKeys(world: World): string[] {
  return world.schedules.phases.flatMap((phase) => phase.steps().flatMap((step) => step?.key ?? []));
}

/**
 * Works a live room's stepping, one control at a time. Each resolves once the room has carried it out.
 *
 * A recording notes which systems are marked `never` when a tick ends. So that this is just what the tick
 * skipped, stepping is not turned off in the middle of one, and no such mark changes behind the cursor.
 */
export class Stepper {
  readonly #authority: Authority;
  readonly #world: World;
  /** Marks that wait for the end of the tick. */
  readonly #deferred = new Map<string, Mark | undefined>();
  #last: Promise<unknown> = Promise.resolve();

  constructor(authority: Authority) {
    this.#authority = authority;
    this.#world = authority.world;
  }

  markOf(key: string): Mark | undefined {
    return (this.#deferred.has(key) ? this.#deferred : this.#world.stepping.marks).get(key);
  }

  pause(): Promise<void> {
    return this.#whilePaused(async () => {});
  }

  stepSystem(): Promise<void> {
    return this.#whilePaused(() => this.#run("step"));
  }

  /** To the next breakpoint, or the end of the tick. */
  continue(): Promise<void> {
    return this.#whilePaused(() => this.#run("continue"));
  }

  /** To the end of the tick, past any breakpoint. */
  stepTick(): Promise<void> {
    return this.#whilePaused(async () => {
      await this.#run("continue");
      await this.#finishTick();
    });
  }

  resume(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#finishTick();
      if (this.#world.stepping.enabled) await this.#run("disable");
    });
  }

  /** `system` is a name, or `phase/name`. */
  mark(system: string, mark: Mark | undefined): Promise<void> {
    const { stepping, schedules } = this.#world;
    const keys = systemKeys(this.#world);
    const nameOf = (key: string): string => key.slice(key.indexOf("/") + 1);
    const found = keys.filter((key) => key === system || nameOf(key) === system);
    if (found.length === 0) {
      const guess = suggest(system, [...keys, ...keys.map(nameOf)]);
      throw new RpcError(CODE.invalidParams, `no system ${show(system)} runs in a tick${guess}`);
    }
    return this.#inTurn(() => {
      const ahead = keys.slice(keys.indexOf(stepping.cursor ?? ""));
      for (const key of found) {
        const passed = schedules.midTick && (stepping.cursor === undefined || !ahead.includes(key));
        this.#deferred.delete(key);
        if (passed && (mark === "never") !== (stepping.marks.get(key) === "never"))
          this.#deferred.set(key, mark);
        else stepping.mark(key, mark);
      }
      return this.#frame();
    });
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#last.then(work);
    this.#last = done.catch(() => {});
    return done;
  }

  #whilePaused(work: () => Promise<void>): Promise<void> {
    return this.#inTurn(async () => {
      if (!this.#world.stepping.enabled) await this.#run("enable");
      await work();
    });
  }

  async #finishTick(): Promise<void> {
    while (this.#world.schedules.midTick) await this.#run("continue");
  }

  async #run(control: "enable" | "disable" | "step" | "continue"): Promise<void> {
    const { stepping, schedules } = this.#world;
    stepping[control]();
    await this.#frame();
    if (schedules.midTick || this.#deferred.size === 0) return;
    for (const [key, mark] of this.#deferred) stepping.mark(key, mark);
    await this.#frame();
    this.#deferred.clear();
  }

  /** Waits for the room's next frame, in which queued controls take effect. */
  async #frame(): Promise<void> {
    const authority = this.#authority;
    if (!authority.ended) {
      await new Promise<void>((resolve) => {
        const done = (): void => {
          authority.off("tick", done).off("held", done).off("end", done);
          resolve();
        };
        authority.on("tick", done).on("held", done).on("end", done);
      });
    }
    if (authority.ended) throw new RpcError(CODE.noRoom, "the match has ended");
  }
}
