import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { EffectType } from "../../shared/game/effect.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Reconciler } from "../prediction/reconciler.ts";

/** What the view needs of the client that it shows. */
export interface ViewSource {
  readonly game: Game;
  readonly me: Entity;
  readonly status: string;
  readonly confirmed: { readonly world: World };
  /** Undefined in a client that does not predict. */
  readonly reconciler: Reconciler | undefined;
  readonly clock: { readonly tickMs: number };
  readonly listeners: { add(event: "patch" | EffectType, callback: (...args: never[]) => void): () => void };
  now(): number;
  predictedTime(): number;
  interpolatedTime(): number;
  /** Runs the ticks that are due. */
  update(): unknown;
  /** Reports an error in the game's code. */
  fail(error: unknown): void;
}
