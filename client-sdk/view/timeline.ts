import type { World } from "../../shared/ecs/world.ts";
import { SnapshotReader } from "../replication/snapshot-reader.ts";

/** Enough for any delay that the clock chooses, and a bound for a view that nobody updates. */
const MAX_FRAMES = 64;

/** The confirmed world at the last patches. */
export class Timeline {
  readonly #confirmed: World;
  readonly #frames: SnapshotReader[] = [];

  constructor(confirmed: World) {
    this.#confirmed = confirmed;
    this.add();
  }

  add(): void {
    const frames = this.#frames;
    if (frames.at(-1)?.tick === this.#confirmed.tick) frames.pop();
    if (frames.length === MAX_FRAMES) frames.shift();
    frames.push(new SnapshotReader(this.#confirmed));
  }

  /** The patches on either side of `tick`, and the share of the way between them. Earlier ones are let go. */
  around(tick: number): { from: SnapshotReader; to: SnapshotReader; share: number } {
    const frames = this.#frames;
    while (frames.length > 1 && frames[1].tick <= tick) frames.shift();
    const [from, to = from] = frames;
    return { from, to, share: from === to ? 0 : Math.max(0, (tick - from.tick) / (to.tick - from.tick)) };
  }
}
