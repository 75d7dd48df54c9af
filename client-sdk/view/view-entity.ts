import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import type { ComponentType } from "../../shared/ecs/storage/component.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Value } from "../replication/synced-state.ts";
import type { Sampler } from "./sampler.ts";
import type { Offset } from "./smoothing.ts";

/** An entity as it is drawn. It is the same object for as long as the entity is in the view. */
export class ViewEntity {
  /**
   * A stable key for the entity. It does not change in a rollback, or when the server confirms a predicted
   * spawn.
   */
  readonly key: string;
  /** The id to use in commands. It changes when the server confirms a predicted spawn. */
  id: Entity = 0;
  /** Whether the player owns this entity or caused it. */
  own = false;
  /**
   * The fractional tick at which this entity is drawn. Use it for values that are computed from ticks, such
   * as a projectile's position.
   */
  declare tick: number;
  /** @internal Its id in the predicted present, or 0 if it is not there. */
  presentId: Entity = 0;
  /** @internal Its id in the interpolated past, or 0. */
  pastId: Entity = 0;
  /** @internal Whether it should be drawn in the present. */
  predicted = false;
  /** @internal Where it is drawn, from 0 for the past to 1 for the present. */
  weight = 0;
  /** @internal Counts up as entities appear in the view. 0 while it is not in the view. */
  order = 0;
  /** @internal Two items for each rule: the last value that was read, and the update that it was read in. */
  readonly cache: (Value | number | undefined)[] = [];
  /** @internal The last update at which something of its own changed, such as its ids or its weight. */
  changedIn = 0;
  /** @internal By the index of the rule: what is left to smooth of the last corrections. */
  errors: Map<number, Offset> | undefined;
  readonly #sampler: Sampler;

  /** @internal */
  constructor(key: string, sampler: Sampler) {
    this.key = key;
    this.#sampler = sampler;
  }

  /**
   * Returns a component's value as of the last `view.update`. It returns the same object until the value
   * changes.
   */
  get<F extends Fields>(type: ComponentType<F>): Readonly<Values<F>> | undefined {
    const i = this.#sampler.indexOf(type);
    return i < 0 ? undefined : (this.#sampler.read(this, i) as Values<F> | undefined);
  }

  has(type: ComponentType): boolean {
    const i = this.#sampler.indexOf(type);
    return i >= 0 && this.#sampler.has(this, i);
  }

  static {
    // Worked out when it is read, so that an update need not visit each entity.
    Object.defineProperty(this.prototype, "tick", {
      get(this: ViewEntity): number {
        return this.#sampler.tickOf(this);
      },
    });
  }
}
