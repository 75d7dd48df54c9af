/** How the connection and the prediction are doing. Counts are since `connect`, and times in milliseconds. */
export interface ClientStats {
  /** What carries the packets now. It is `"datagram"` only if the server has a UDP port, and that can be reached. */
  channel: "datagram" | "websocket";
  roundTrip: number;
  /** How much later than usual a slow packet reaches the server. */
  jitter: number;
  /** Ticks by which the predicted world is ahead of the confirmed one. */
  lead: number;
  /** How far the view of other entities is behind the confirmed world. */
  interpolationDelay: number;
  patches: number;
  /** Patches that differed from the prediction in anything, such as another player's new input. */
  rollbacks: number;
  /** Rollbacks in which one of this player's own entities differed. */
  corrections: number;
  resimulatedTicks: number;
  /** Times that the prediction started afresh, as after a stall longer than the history. */
  resyncs: number;
  reconnects: number;
  bytesIn: number;
  bytesOut: number;
  /** With `verify`: checksums compared, and how many of them differed. */
  checks: number;
  desyncs: number;
  /** `lost` ones got no outcome from the server. `duplicated` counts outcomes that came a second time. */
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
