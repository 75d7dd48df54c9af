import { newFrame } from "../frames.ts";
import { distance, LABEL, labelFrame, LARGEST_FRAME, sizeInDatagram, START, WINDOW } from "./wire.ts";

/** A repeat that must not wait leaves this long after the first copy, so that one short burst of loss misses it. */
const SOON_MS = 8;
/** Any other repeat waits this long for a datagram that leaves anyway. That covers a patch interval. */
const RIDE_MS = 60;
/** How many datagrams carry a frame on a clean link, and on one that has lost some lately. */
export const COPIES = { clean: 2, lossy: 3 } as const;

interface Unacknowledged {
  /** Undefined once the WebSocket has it. */
  frame: Uint8Array | undefined;
  readonly sentAt: number;
  /** Whether it closely followed another frame, so that a third probably follows it. */
  readonly inStream: boolean;
  copies: number;
  copiedAt: number;
}

/** The frames that the other side has not acknowledged, and when each is repeated. */
export class Departures {
  lossy = false;
  #queue: Unacknowledged[] = [];
  /** The number of the queue's first. It wraps at 32 bits. */
  #first = 0;
  #addedAt = -Infinity;

  get full(): boolean {
    return this.#queue.length >= WINDOW;
  }

  get oldest(): Readonly<Unacknowledged> | undefined {
    return this.#queue[0];
  }

  /** When the next datagram must leave. */
  get dueAt(): number {
    let soonest = Infinity;
    for (const entry of this.#queue) soonest = Math.min(soonest, this.#dueAtOf(entry));
    return soonest;
  }

  /** Numbers a frame that datagrams will carry. It keeps a copy, since Colyseus writes over its own. */
  add(frame: Uint8Array, now: number): void {
    const copy = newFrame(frame.length);
    copy.set(frame);
    this.#push(copy, now);
  }

  /** Numbers a frame that the WebSocket will carry, and gives the label to send before it. */
  label(kind: typeof LABEL | typeof START, now: number): Uint8Array {
    this.#push(undefined, now);
    return labelFrame(kind, this.#first + this.#queue.length - 1);
  }

  /** Gives what the WebSocket must carry, so that no frame depends on a datagram any more. */
  handOver(): Uint8Array[] {
    const frames: Uint8Array[] = [];
    this.#queue.forEach((entry, i) => {
      if (entry.frame) frames.push(labelFrame(LABEL, this.#first + i), entry.frame);
      entry.frame = undefined;
    });
    return frames;
  }

  /** Stops waiting for acknowledgements. Call `handOver` first. */
  forget(): void {
    this.#drop(this.#queue.length);
  }

  /** The other side has all frames before `ack`. Gives false if that includes one which was never sent. */
  acknowledge(ack: number): boolean {
    const count = distance(ack, this.#first);
    if (count > this.#queue.length) return false;
    if (count > 0) this.#drop(count);
    return true;
  }

  /** The frames of the next datagram: the oldest that want a copy, as many as fit. */
  load(now: number): { first: number; frames: (Uint8Array | undefined)[] } {
    const frames: (Uint8Array | undefined)[] = [];
    let [start, room] = [0, LARGEST_FRAME + 2];
    for (let i = 0; i < this.#queue.length; i++) {
      const entry = this.#queue[i];
      if (this.#dueAtOf(entry) === Infinity || now - entry.copiedAt < SOON_MS / 2) continue;
      if (frames.length === 0) start = i;
      const skipped = i - start - frames.length;
      if ((room -= skipped + sizeInDatagram(entry.frame)) < 0) break;
      frames.length += skipped;
      frames.push(entry.frame);
      entry.copies++;
      entry.copiedAt = now;
    }
    return { first: this.#first + start, frames };
  }

  #dueAtOf({ frame, copies, copiedAt, inStream }: Unacknowledged): number {
    if (frame === undefined || copies >= (this.lossy ? COPIES.lossy : COPIES.clean)) return Infinity;
    return copiedAt + (copies === 1 && (this.lossy || !inStream) ? SOON_MS : RIDE_MS);
  }

  #push(frame: Uint8Array | undefined, now: number): void {
    const inStream = now - this.#addedAt < RIDE_MS;
    this.#addedAt = now;
    this.#queue.push({ frame, sentAt: now, inStream, copies: 0, copiedAt: -Infinity });
  }

  #drop(count: number): void {
    this.#queue.splice(0, count);
    this.#first = (this.#first + count) | 0;
  }
}
