export const DEFAULT_TICK_RATE = 60;

export interface WorldOptions {
  readonly tickRate?: number;
  /** The tick to start counting from. */
  readonly tick?: number;
  readonly seed?: number;
  /** The seed of secret rolls. */
  readonly secret?: number;
  /** Keep the name of the system that last changed each value, for `lastWriter`. It slows writes. */
  readonly trackWriters?: boolean;
}
