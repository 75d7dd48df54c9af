export const DEFAULT_TICK_RATE = 60;

/** Options for `new World`. */
export interface WorldOptions {
  /** Ticks per second. The default is 60. */
  readonly tickRate?: number;
  /** The tick to start counting from. */
  readonly tick?: number;
  /** The seed of `random.roll`. The default is 0. */
  readonly seed?: number;
  /** The seed of `random.secretRoll`. The default is 0. */
  readonly secret?: number;
  /** Record which system last changed each value, for `world.lastWriter`. This makes writes slower. */
  readonly trackWriters?: boolean;
}
