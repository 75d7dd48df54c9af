/** TCP finds a loss from the segments that follow, about this much later, and then needs a round trip to mend it. */
const NOTICE_MS = 50;
const MAX_RESENDS = 4;

/** Simulated network conditions. You can change them while the client runs. */
export interface NetworkConditions {
  /** The round-trip time, in milliseconds. */
  latency: number;
  /** The round-trip time varies evenly by up to this many milliseconds either way. */
  jitter: number;
  /**
   * The share of packets that are lost in each direction, from 0 to 1. On a WebSocket, each loss causes a
   * stall.
   */
  loss?: number;
}

/** With a default for each. Throws if `loss` is out of range. */
export function networkOf({
  latency = 0,
  jitter = 0,
  loss = 0,
}: Partial<NetworkConditions>): Required<NetworkConditions> {
  if (!(typeof loss === "number" && loss >= 0 && loss <= 1))
    throw new Error(`loss is a share from 0 to 1, such as 0.05 for 5%, got ${loss}`);
  return { latency, jitter, loss };
}

/** How long one packet takes, in one direction. */
export function oneWay({ latency, jitter }: NetworkConditions, random: () => number): number {
  return Math.max(0, latency + (random() * 2 - 1) * jitter) / 2;
}

/** One direction of a simulated connection. As on TCP, nothing overtakes, and what is lost comes later. */
export class DelayLine {
  readonly #conditions: NetworkConditions;
  readonly #random: () => number;
  #waiting: { at: number; deliver: () => void }[] = [];
  #heldUntil = 0;

  constructor(conditions: NetworkConditions, random: () => number) {
    this.#conditions = conditions;
    this.#random = random;
  }

  /** When the next delivery is due. */
  get nextAt(): number {
    return this.#waiting.length === 0 ? Infinity : Math.max(this.#waiting[0].at, this.#heldUntil);
  }

  push(now: number, deliver: () => void): void {
    const { latency, loss = 0 } = this.#conditions;
    let at = now + oneWay(this.#conditions, this.#random);
    for (let resends = 0; loss > 0 && resends < MAX_RESENDS && this.#random() < loss; resends++)
      at += (latency + NOTICE_MS) * (1 << resends);
    this.#waiting.push({ at, deliver });
  }

  /** Holds everything back until then. */
  stall(until: number): void {
    this.#heldUntil = Math.max(this.#heldUntil, until);
  }

  clear(): void {
    this.#waiting = [];
  }

  deliver(now: number): void {
    while (this.nextAt <= now) this.#waiting.shift()?.deliver();
  }
}
