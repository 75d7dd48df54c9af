import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { Holding } from "./holding.ts";
import { WHOLE } from "./section-writer.ts";

/** What one client holds. It lasts through a reconnect. */
export class Viewer {
  entity: Entity = 0;
  /** A player whose entity does not exist yet sees nothing. It must not pass for a spectator. */
  joining = false;
  /** Whether its connection has had a first state. */
  started = false;
  /** For the SDK: what its next patch can build on, and the digests of the large values that it has. */
  stage = WHOLE;
  known: readonly number[] = [];
  readonly seen = new Holding();
  readonly owned = new Holding();
}
