/** Statistics of the connection and the prediction. Counts start at `connect`. Times are in milliseconds. */
export interface ClientStats {
  /**
   * The channel that carries packets now. It is `"datagram"` only if the server has a UDP port that the
   * client can reach.
   */
  channel: "datagram" | "websocket";
  roundTrip: number;
  /** How much later than usual a slow packet reaches the server. */
  jitter: number;
  /** How many ticks the predicted world is ahead of the confirmed world. */
  lead: number;
  /** How far behind the confirmed world other entities are drawn. */
  interpolationDelay: number;
  patches: number;
  /** Patches that differed from the prediction in any way, such as by another player's new input. */
  rollbacks: number;
  /** Rollbacks in which one of this player's own entities was mispredicted. */
  corrections: number;
  resimulatedTicks: number;
  /** How often the prediction had to start again, such as after a stall longer than `history`. */
  resyncs: number;
  reconnects: number;
  bytesIn: number;
  bytesOut: number;
  /** How many checksums were compared. It needs the option `verify`. */
  checks: number;
  /** How many desyncs were found. */
  desyncs: number;
  /**
   * Counts of commands. `lost` counts those that got no outcome from the server, and `duplicated` counts
   * outcomes that arrived twice.
   */
  commands: { sent: number; applied: number; rejected: number; lost: number; duplicated: number };
}

export function emptyStats(): ClientStats {
  return {
    channel: "websocket",
    roundTrip: 0,
    jitter: 0,
    lead: 0,
    interpolationDelay: 0,
    patches: 0,
    rollbacks: 0,
    corrections: 0,
    resimulatedTicks: 0,
    resyncs: 0,
    reconnects: 0,
    bytesIn: 0,
    bytesOut: 0,
    checks: 0,
    desyncs: 0,
    commands: { sent: 0, applied: 0, rejected: 0, lost: 0, duplicated: 0 },
  };
}
