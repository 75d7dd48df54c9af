// How a parameter is bound to a system. A query is one such parameter, and `schedule/param.ts` has the others.

import type { World } from "../world.ts";
import type { Terms } from "./terms.ts";

/** Changes that wait for a sync point. */
export interface CommandQueue {
  apply(): void;
  clear(): void;
}

/** What a system touches, by name. */
export class Access {
  readonly reads = new Set<string>();
  readonly writes = new Set<string>();
  /** Two queries cannot meet on an entity if one requires what the other excludes. */
  readonly queries: {
    with: string[];
    without: string[];
    terms: Terms;
    reads: Set<string>;
    writes: Set<string>;
  }[] = [];
  /** Whether it has the whole world. */
  exclusive = false;
  /** Its deferred commands. */
  readonly queues: CommandQueue[] = [];
}

export interface SystemContext {
  readonly world: World;
  readonly system: string;
  /** Names this parameter of this use of the system, and so the state that it keeps in the world. */
  readonly key: string;
  readonly access: Access;
}

export interface Binding<T> {
  readonly value?: T;
  /** Gives the value anew before each run. */
  readonly fetch?: () => T;
  readonly after?: () => void;
}

/** A system parameter that gives the system a `T`. */
export interface Param<T> {
  /** Only for type inference. It is never set. @hidden */
  readonly provides?: T;
  /** @internal */
  bind(context: SystemContext): Binding<T>;
}
