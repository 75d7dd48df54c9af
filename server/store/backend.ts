/** A process that has not written for this long may have its matches taken. */
export const LEASE_MS = 1000;
/** How long a process that was frozen or cut off can still learn that a match was taken from it and has ended. */
export const NOTICE_SECONDS = 3600;

/** A process, as the others on its store know it. */
export interface Holder {
  /** New at each start. */
  readonly id: string;
  readonly build: string;
  /** Its public address. */
  readonly address: string;
}

/**
 * A stored match is two logs. Each is a checkpoint and the records after it, and the older is kept in case the newer
 * checkpoint is damaged.
 *
 * - `append` adds to the newer log.
 * - `rotate` starts a new log, and drops the older.
 * - `replace` starts a new log, and drops both. It is the only change that can make a match.
 * - `release` is `rotate`, and lets any process take the match at once.
 * - `settle` is `append`, and sets the count of tries back to 0.
 */
export type ChangeKind = "append" | "settle" | "rotate" | "replace" | "release" | "remove";

export interface Change {
  readonly roomId: string;
  readonly kind: ChangeKind;
  readonly bytes: Uint8Array;
}

/** The changes that were refused, by room id. */
export interface Refusals {
  /** Another process has taken these. They need not have been in the write. */
  readonly moved: readonly string[];
  /** The store has lost these. */
  readonly missing: readonly string[];
}

export interface Lease {
  readonly holder: Holder;
  /** `silent` is a holder that may be dead, frozen or cut off. `free` is one that is known to have let go. */
  readonly state: "held" | "silent" | "free";
}

export interface Taken {
  /** The older first. */
  readonly logs: readonly Buffer[];
  /**
   * How often the match has been taken since it last ran well, with this time. The count also starts again when a
   * process hears that the match was taken from it: that process was only slow, and the match did not kill it.
   */
  readonly tries: number;
}

/** Where matches are kept. Only a match's holder can change it, however late a write arrives. */
export interface Backend {
  /** For logs. */
  readonly name: string;
  /** Makes the changes, and renews this process's lease. A call waits for the one before it. */
  write(changes: readonly Change[], hasRoom: boolean): Promise<Refusals>;
  leaseOf(roomId: string): Promise<Lease | undefined>;
  read(roomId: string): Promise<readonly Buffer[]>;
  /** Makes this process the holder, if `from` still is. */
  take(roomId: string, from: Holder): Promise<Taken | undefined>;
  /** The matches whose lease may be `free`. */
  unheld(): Promise<string[]>;
  close(): Promise<void>;
}
