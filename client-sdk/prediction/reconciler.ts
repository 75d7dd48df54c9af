import { isProvisional } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import { causes } from "../../shared/game/cause.ts";
import type { Game } from "../../shared/game/game.ts";
import type { EffectLedger } from "./effects.ts";
import type { SyncedState } from "../replication/synced-state.ts";
import type { Difference } from "./compare.ts";
import { Predictor } from "./predictor.ts";
import type { Rest } from "./rest.ts";
import type { Unsettled } from "../connection/unsettled.ts";
import type { ClientStats } from "../stats.ts";

/** Describes one rollback, and why it happened. */
export interface Rollback {
  /** The confirmed tick that the client went back to. */
  readonly tick: number;
  /** How many ticks the client simulated again. */
  readonly depth: number;
  /** Whether one of the player's own entities was mispredicted. */
  readonly own: boolean;
  /**
   * The values that were wrong. It is empty if the cause was a command that the server ran earlier than
   * predicted.
   */
  readonly differences: readonly Difference[];
}

/** Keeps the predicted world at the right tick, and true to the confirmed one. */
export class Reconciler {
  readonly predictor: Predictor;
  /** A patch has come since the last look. */
  patched = false;
  /** The prediction holds something that is known to be wrong, whatever a comparison says. */
  stale = false;
  /** The next look starts afresh, and counts as no rollback. */
  lost = true;
  /**
   * For the view, which smooths what a rollback changes. It gets the present as it was, and the way to the new
   * one: the patches since the last look, and then the predicted ticks that were kept.
   */
  afterRollback: ((before: SyncedState, path: readonly SyncedState[]) => void) | undefined;
  readonly #confirmed: World;
  readonly #unsettled: Unsettled;
  readonly #effects: EffectLedger;
  readonly #stats: ClientStats;
  readonly #rest: Rest;
  readonly #onError: (error: unknown) => void;

  constructor(
    game: Game,
    parts: { confirmed: World; unsettled: Unsettled; effects: EffectLedger; stats: ClientStats; rest: Rest },
    onError: (error: unknown) => void,
  ) {
    this.predictor = new Predictor(game, parts.confirmed, parts.unsettled, onError);
    this.#confirmed = parts.confirmed;
    this.#unsettled = parts.unsettled;
    this.#effects = parts.effects;
    this.#effects.nameOf = (entity) => {
      if (isProvisional(entity)) return this.predictor.causeToName(entity) || undefined;
      return parts.confirmed.isAlive(entity) ? causes.of(parts.confirmed, entity) : undefined;
    };
    this.#stats = parts.stats;
    this.#rest = parts.rest;
    this.#onError = onError;
  }

  /** Takes in the last patch if told to `judge`, and predicts up to `target`. Gives the rollback, if there was one. */
  update(target: number, judge = true): Rollback | undefined {
    const { predictor } = this;
    if (this.lost && !this.patched) return undefined;
    let rollback: Rollback | undefined;
    const { paused } = this.#confirmed.time.virtual;
    try {
      if (paused) this.#stand();
      else if (judge && this.#isDue()) rollback = this.#reconcile();
      if (!paused) predictor.runTo(target);
      const { virtual } = predictor.world.time;
      if (virtual.paused !== paused) virtual.paused = paused;
    } catch (error) {
      // Half a tick must not be shown. The client stays at the server's last word until the next patch.
      this.#startOver();
      this.lost = true;
      this.#onError(error);
    }
    this.#effects.update(predictor.effects.splice(0), this.#confirmed.tick, (cause) =>
      this.#unsettled.awaits(cause),
    );
    return rollback;
  }

  /** A patch can wait for the end of a rest, unless it has overtaken the prediction. */
  #isDue(): boolean {
    if (this.stale || this.lost) return true;
    return this.patched && (!this.#rest.lasts || this.predictor.world.tick <= this.#confirmed.tick);
  }

  /** The game has paused. What was predicted past that tick has not happened. */
  #stand(): void {
    if (this.patched) this.#startOver();
    this.patched = this.stale = this.lost = false;
  }

  #startOver(): void {
    this.predictor.rollBack();
    this.#effects.rewind();
  }

  #reconcile(): Rollback | undefined {
    const { predictor, lost, stale } = this;
    const { tick } = this.#confirmed;
    const present = predictor.world.tick;
    this.patched = this.stale = this.lost = false;
    if (lost || present < tick) {
      this.#stats.resyncs++;
      return void this.#startOver();
    }
    const { patches } = predictor;
    const verdict = predictor.judge();
    const right = verdict?.faults.every(({ length }) => length === 0);
    if (verdict && right && !stale && predictor.accept(verdict)) return undefined;

    const before = verdict?.present ?? predictor.present();
    this.#rest.after(() => {
      this.#startOver();
      predictor.runTo(present);
    });
    this.afterRollback?.(before, [...patches, ...predictor.kept(), predictor.present()]);
    const own = verdict?.own ?? false;
    this.#stats.rollbacks++;
    this.#stats.corrections += own ? 1 : 0;
    this.#stats.resimulatedTicks += present - tick;
    let differences: Difference[] | undefined;
    return {
      tick,
      depth: present - tick,
      own,
      // A thousand bodies may differ, and few programs ask how.
      get differences(): Difference[] {
        return (differences ??= verdict?.comparison.describe(verdict.faults) ?? []);
      },
    };
  }
}
