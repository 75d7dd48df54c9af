import type { ComponentType, StoredType } from "../../shared/ecs/storage/component.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Fields, Values } from "../../shared/ecs/fields/field.ts";
import type { Value } from "../replication/snapshot-reader.ts";

/** An entity as it is drawn. The object stays the same for as long as the entity is in the view. */
export class ViewEntity {
  /** The same through rollbacks, and when a predicted spawn becomes the server's. */
  readonly key: string;
  /** An id to use in commands. It changes when a predicted spawn becomes the server's. */
  id: Entity = 0;
  /** Whether the player owns it or caused it. */
  own = false;
  /** The fractional tick that it is shown at, for what is computed from ticks, such as a projectile's place. */
  tick = 0;
  /** @internal */
  values = new Map<StoredType, Value>();
  /** @internal By field: what is left to smooth of the last corrections. */
  readonly errors = new Map<StoredType, Record<string, number>>();

  /** @internal */
  constructor(key: string) {
    this.key = key;
  }

  get<F extends Fields>(type: ComponentType<F>): Readonly<Values<F>> | undefined {
    return this.values.get(type) as Values<F> | undefined;
  }

  has(type: ComponentType): boolean {
    return this.values.has(type);
  }
}
