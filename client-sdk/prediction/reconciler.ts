import type { World } from "../../shared/ecs/world.ts";
import type { Game } from "../../shared/game/game.ts";
import type { EffectLedger } from "./effects.ts";
import { isOwn } from "./own.ts";
import type { Difference } from "./compare.ts";
import { Predictor } from "./predictor.ts";
import type { Unsettled } from "../connection/unsettled.ts";
import type { ClientStats } from "../stats.ts";

/** Why the client rolled back. */
export interface Rollback {
  /** The confirmed tick that it went back to. */
  readonly tick: number;
  /** How many ticks it simulated again. */
  readonly depth: number;
  /** Whether one of the player's own entities differed. */
  readonly own: boolean;
  /** Empty if the cause was a command that the server settled earlier than predicted. */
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
  /** Wraps each rollback that returns to the same tick, for the view, which smooths what it changes. */
  aroundRollback: ((roll: () => void) => void) | undefined;
  readonly #confirmed: World;
  readonly #unsettled: Unsettled;
  readonly #effects: EffectLedger;
  readonly #stats: ClientStats;
  readonly #onError: (error: unknown) => void;

  constructor(
    game: Game,
    parts: { confirmed: World; unsettled: Unsettled; effects: EffectLedger; stats: ClientStats },
    onError: (error: unknown) => void,
  ) {
    this.predictor = new Predictor(game, parts.confirmed, parts.unsettled, onError);
    this.#confirmed = parts.confirmed;
    this.#unsettled = parts.unsettled;
    this.#effects = parts.effects;
    this.#stats = parts.stats;
    this.#onError = onError;
  }

  /** Takes in the last patch, and predicts up to `target`. Gives the rollback, if there was one. */
  update(target: number): Rollback | undefined {
    const { predictor } = this;
    if (this.lost && !this.patched) return undefined;
    let rollback: Rollback | undefined;
    try {
      if (this.patched || this.stale) rollback = this.#reconcile();
      predictor.runTo(target);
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
    const differences = predictor.differences();
    if (differences?.length === 0 && !stale) return void predictor.accept();

    const own =
      differences?.some(({ entity }) =>
        [this.#confirmed, predictor.world].some((world) =>
          isOwn(predictor.simulation.game, predictor.me, world, entity),
        ),
      ) ?? false;
    const roll = (): void => {
      this.#startOver();
      predictor.runTo(present);
    };
    if (this.aroundRollback) this.aroundRollback(roll);
    else roll();
    this.#stats.rollbacks++;
    this.#stats.corrections += own ? 1 : 0;
    this.#stats.resimulatedTicks += present - tick;
    return { tick, depth: present - tick, own, differences: differences ?? [] };
  }
}
