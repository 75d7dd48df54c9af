import type { ComponentType } from "../../shared/ecs/storage/component.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { LeftPlayer, Match, MatchHooks, MatchPlayer } from "../../shared/game/match.ts";
import type { Gate } from "./gate.ts";

type HookHost = Match & { readonly gate: Gate };

/** One call of a hook. */
export interface HookCall {
  readonly hook: keyof MatchHooks;
  /** The session id of the player that it is about, if any. */
  readonly player?: string;
}

function lastStateOf(world: World, { sessionId, entity, bot, auth }: MatchPlayer): LeftPlayer {
  const values = new Map(world.componentsOf(entity).map((type) => [type, world.get(entity, type)]));
  const get = (type: ComponentType): unknown => values.get(type);
  return { sessionId, entity, bot, auth, connected: false, get: get as LeftPlayer["get"] };
}

/** Calls a match's hooks, and knows which have not finished. One that throws or rejects stops nothing. */
export class HookRunner {
  readonly #match: HookHost;
  #hooks: readonly MatchHooks[];
  readonly #onError: (call: HookCall, error: unknown) => void;
  readonly #running = new Map<Promise<unknown>, HookCall>();
  /** Each of these has had `onJoined`, and is owed one `onLeft`. */
  readonly #present = new Set<MatchPlayer>();
  readonly #leaving: MatchPlayer[] = [];

  constructor(
    match: HookHost,
    hooks: readonly MatchHooks[],
    onError: (call: HookCall, error: unknown) => void,
  ) {
    this.#match = match;
    this.#hooks = hooks;
    this.#onError = onError;
  }

  /** The calls whose promises have not settled. */
  get unfinished(): HookCall[] {
    return [...this.#running.values()];
  }

  /** Resolves when no call is unfinished. */
  async finished(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running.keys());
  }

  started(): void {
    this.#call({ hook: "onStart" }, (each) => each.onStart?.(this.#match));
  }

  resumed(how: { readonly rewound: boolean }): void {
    this.#call({ hook: "onResumed" }, (each) => each.onResumed?.(this.#match, how));
  }

  has(hook: keyof MatchHooks): boolean {
    return this.#hooks.some((each) => each[hook] !== undefined);
  }

  /** No hook runs from now on. */
  silence(): void {
    this.#hooks = [];
  }

  joined(player: MatchPlayer): void {
    this.#present.add(player);
    this.#call({ hook: "onJoined", player: player.sessionId }, (each) =>
      each.onJoined?.(this.#match, player),
    );
  }

  /** For a player whose `onJoined` ran in another process. It is owed an `onLeft` all the same. */
  adopt(player: MatchPlayer): void {
    this.#present.add(player);
  }

  moved(player: MatchPlayer, hook: "onDropped" | "onReturned"): void {
    if (this.#present.has(player))
      this.#call({ hook, player: player.sessionId }, (each) => each[hook]?.(this.#match, player));
  }

  /**
   * A player can go in the middle of a tick or a patch, where no hook may run. But the save must start before the
   * player can join another room, so `onLeft` runs as soon as that work is done, and at the latest before a tick.
   */
  noteLeave(player: MatchPlayer): void {
    if (!this.#present.delete(player)) return;
    this.#leaving.push(player);
    queueMicrotask(() => {
      if (!this.#match.world.schedules.midTick) this.tellLeaves();
    });
  }

  /** Call it between ticks, before the tick that takes the leavers' entities out of the world. */
  tellLeaves(): void {
    for (let player = this.#leaving.shift(); player; player = this.#leaving.shift()) {
      const left = lastStateOf(this.#match.world, player);
      this.#call({ hook: "onLeft", player: left.sessionId }, (each) => each.onLeft?.(this.#match, left));
    }
  }

  ticked(results: Parameters<Required<MatchHooks>["afterTick"]>[1]): void {
    if (this.#hooks.length === 0) return;
    this.#call({ hook: "afterTick" }, (each) => each.afterTick?.(this.#match, results));
  }

  ended(reason: string): void {
    for (const player of this.#present) this.noteLeave(player);
    this.tellLeaves();
    this.#call({ hook: "onEnd" }, (each) => each.onEnd?.(this.#match, reason));
  }

  #call(call: HookCall, run: (hooks: MatchHooks) => unknown): void {
    if (this.has(call.hook)) this.#match.gate.passHook(() => this.#callNow(call, run));
  }

  #callNow(call: HookCall, run: (hooks: MatchHooks) => unknown): void {
    for (const hooks of this.#hooks) {
      try {
        const result = run(hooks);
        if (typeof (result as PromiseLike<unknown> | undefined)?.then === "function")
          this.#track(call, result);
      } catch (error) {
        this.#onError(call, error);
      }
    }
  }

  /** The result need not be a `Promise`. A database client's query may only start when its `then` is called. */
  #track(call: HookCall, result: unknown): void {
    const running: Promise<unknown> = Promise.resolve(result)
      .catch((error: unknown) => this.#onError(call, error))
      .finally(() => this.#running.delete(running));
    this.#running.set(running, call);
  }
}
