// One end of a connection with two roads: its WebSocket, and at times a datagram channel.
//
// With no channel, frames pass unchanged. With one, each frame gets a number and leaves in two or three datagrams.
// Nothing is lost, because a frame is kept until it is acknowledged or the WebSocket has it, and the WebSocket gets it
// as soon as its acknowledgement is late. That also bounds the repeats, and is the back-off: while acknowledgements
// are late, new frames take the WebSocket alone. Nothing is out of order, because numbering starts with a mark on the
// WebSocket, and ends only after the WebSocket has been given every frame that is still unacknowledged.

import { FRAME } from "../frames.ts";
import { Arrivals } from "./arrivals.ts";
import { Departures } from "./departures.ts";
import { Health } from "./health.ts";
import {
  distance,
  LABEL,
  LARGEST_FRAME,
  numberOfLabel,
  readDatagram,
  SIGNAL,
  signalFrame,
  START,
  textOfSignal,
  writeDatagram,
} from "./wire.ts";

/** A channel that has not carried a datagram after this long is given up. */
export const SETUP_MS = 10_000;
/** An open channel sends an empty datagram this often, until it hears one. */
const GREETING_MS = 100;
const NO_FRAME = new Uint8Array(0);

/** It may lose, reorder and repeat datagrams. It does not throw, and calls no event from inside a call. */
export interface Channel {
  send(datagram: Uint8Array): void;
  close(): void;
}

export interface ChannelEvents {
  open(): void;
  receive(datagram: Uint8Array): void;
  close(): void;
}

export interface Timers {
  now(): number;
  /** Gives the function that cancels it. */
  after(ms: number, run: () => void): () => void;
}

export interface RoadsHost {
  readonly timers: Timers;
  /** Gets the bytes that the roads add: headers, repeats and signals. */
  readonly traffic: { bytesIn: number; bytesOut: number };
  /** Sends on the WebSocket. */
  write(frames: readonly Uint8Array[]): void;
  /** Gets each of the other side's frames once, in order. */
  deliver(frame: Uint8Array): void;
  /** Hears that frames have started or stopped taking datagrams. */
  changed(onDatagrams: boolean): void;
}

/** One try at a channel, from its offer to its close. */
interface Attempt {
  readonly id: number;
  readonly health: Health;
  readonly giveUpAt: number;
  channel: Channel | undefined;
  /** When a datagram must leave even if it has no frame. */
  ackAt: number;
  serial: number;
  /** Whether it has heard the other side, and so carries frames. */
  started: boolean;
}

export abstract class Roads<Host extends RoadsHost = RoadsHost> {
  protected readonly host: Host;
  protected ended = false;
  readonly #departures = new Departures();
  readonly #arrivals = new Arrivals((frame) => this.#deliver(frame));
  #attempt: Attempt | undefined;
  /** The number of the next frame on the WebSocket, if a label has given it one. */
  #labelled: number | undefined;
  #alarm: { at: number; cancel(): void } | undefined;

  constructor(host: Host) {
    this.host = host;
  }

  send(frames: readonly Uint8Array[]): void {
    const attempt = this.#attempt;
    if (!attempt?.started) return this.host.write(frames);
    const departures = this.#departures;
    const now = this.host.timers.now();
    for (let i = 0; i < frames.length; i++) {
      if (departures.full) this.fallBack();
      if (this.#attempt !== attempt) return this.host.write(frames.slice(i));
      const frame = frames[i];
      this.host.traffic.bytesOut -= frame.length;
      const fits = frame.length > 0 && frame.length <= LARGEST_FRAME;
      if (fits && attempt.health.lateSince === undefined) departures.add(frame, now);
      else this.write([departures.label(LABEL, now), frame]);
    }
    this.#update();
  }

  /** Takes every frame that arrives on the WebSocket. */
  receive(frame: Uint8Array): void {
    const number = this.#labelled;
    if (this.ended) return;
    if (number === undefined && frame[0] !== FRAME.road) return this.host.deliver(frame);
    this.#labelled = undefined;
    if (!this.#admit(frame)) return;
    if (number !== undefined) return this.#takeLabelled(number, frame);
    const kind = frame[1];
    if (kind === LABEL || kind === START) {
      const label = numberOfLabel(frame);
      if (label === undefined) this.broken("a broken label");
      else if (kind === START) this.#takeLabelled(label, NO_FRAME);
      else this.#labelled = label;
    } else if (kind !== SIGNAL.closed) {
      this.signalled(kind, frame[2], textOfSignal(frame));
    } else if (frame[2] === this.#attempt?.id) {
      this.fallBack(false);
    }
  }

  /** Closes the channel, if there is one. The WebSocket takes all that may not have arrived. */
  fallBack(tell = true): void {
    const attempt = this.#attempt;
    if (attempt === undefined) return;
    this.#attempt = undefined;
    this.#alarm?.cancel();
    this.#alarm = undefined;
    const frames = this.#departures.handOver();
    this.#departures.forget();
    this.write(tell ? [...frames, signalFrame(SIGNAL.closed, attempt.id)] : frames);
    attempt.channel?.close();
    if (attempt.started) this.host.changed(false);
    this.fellBack();
  }

  /** The WebSocket has closed, or is about to. */
  end(): void {
    this.ended = true;
    this.fallBack(false);
  }

  /** A signal other than `closed` has come. */
  protected abstract signalled(kind: number, attempt: number, text: string): void;

  /** The other side has sent junk. */
  protected abstract broken(problem: string): void;

  /** Whether to read a datagram, a signal, a label or its frame. */
  protected admits?(bytes: Uint8Array): boolean;

  protected fellBack(): void {}

  /** Tries a channel, in place of any other. If `make` throws, the attempt has failed. */
  protected attempt(id: number, make: (events: ChannelEvents) => Channel): void {
    this.fallBack();
    const { timers } = this.host;
    const attempt: Attempt = (this.#attempt = {
      id,
      health: new Health(),
      giveUpAt: timers.now() + SETUP_MS,
      channel: undefined,
      ackAt: Infinity,
      serial: 0,
      started: false,
    });
    const current = (): boolean => this.#attempt === attempt;
    try {
      attempt.channel = make({
        open: () => void (current() && this.#acknowledgeBy(timers.now())),
        receive: (datagram) => void (current() && this.#takeDatagram(attempt, datagram)),
        close: () => void (current() && this.fallBack()),
      });
    } catch {
      this.fallBack();
    }
    this.#update();
  }

  protected write(frames: readonly Uint8Array[]): void {
    for (const frame of frames) this.host.traffic.bytesOut += frame.length;
    if (frames.length > 0) this.host.write(frames);
  }

  #admit(bytes: Uint8Array): boolean {
    this.host.traffic.bytesIn += bytes.length;
    return this.admits?.(bytes) ?? true;
  }

  #deliver(frame: Uint8Array): void {
    if (this.ended) return;
    this.host.traffic.bytesIn -= frame.length;
    this.host.deliver(frame);
  }

  #takeLabelled(number: number, frame: Uint8Array): void {
    if (!this.#arrivals.take((number - this.#arrivals.next) | 0, frame))
      return this.broken("a frame whose number is too far ahead");
    const attempt = this.#attempt;
    const now = this.host.timers.now();
    if (attempt?.started) this.#acknowledgeBy(now + attempt.health.ackDelay(now));
  }

  #takeDatagram(attempt: Attempt, bytes: Uint8Array): void {
    if (!this.#admit(bytes)) return;
    const [departures, arrivals, { health }] = [this.#departures, this.#arrivals, attempt];
    const now = this.host.timers.now();
    const datagram = readDatagram(bytes);
    const { oldest } = departures;
    if (datagram === undefined || !departures.acknowledge(datagram.ack))
      return this.broken("a broken datagram");
    if (oldest && oldest !== departures.oldest) health.measure(now - oldest.sentAt);
    health.heard(datagram.serial, datagram.lossy, now);
    const { first, frames } = datagram;
    if (frames.length > 0) attempt.ackAt = Math.min(attempt.ackAt, now + health.ackDelay(now));
    if (!attempt.started) {
      attempt.started = true;
      attempt.ackAt = now;
      this.write([departures.label(START, now)]);
      this.host.changed(true);
    }
    frames.forEach((frame, i) => frame && arrivals.take(distance(first + i, arrivals.next), frame));
    this.#update();
  }

  #acknowledgeBy(time: number): void {
    if (this.#attempt) this.#attempt.ackAt = Math.min(this.#attempt.ackAt, time);
    this.#update();
  }

  /** Does all that is due, and sets the alarm for what is next. */
  #update(): void {
    const attempt = this.#attempt;
    if (attempt === undefined) return;
    const [departures, { health }, { timers, traffic }] = [this.#departures, attempt, this.host];
    const now = timers.now();
    const { oldest } = departures;
    const lateAt = (oldest?.sentAt ?? Infinity) + health.patience;
    if (now < lateAt) {
      health.lateSince = undefined;
    } else if (health.lateSince === undefined) {
      health.late(now, oldest?.frame !== undefined);
      this.write(departures.handOver());
    }
    const giveUpAt = attempt.started ? health.hopelessAt : attempt.giveUpAt;
    if (now >= giveUpAt) return this.fallBack();

    departures.lossy = health.lossy(now);
    let dueAt: number;
    while ((dueAt = Math.min(departures.dueAt, attempt.ackAt)) <= now) {
      const { first, frames } = departures.load(now);
      const ack = this.#arrivals.next;
      const datagram = writeDatagram({
        lossy: health.misses(now),
        serial: attempt.serial++,
        ack,
        first,
        frames,
      });
      attempt.ackAt = attempt.started ? Infinity : now + GREETING_MS;
      traffic.bytesOut += datagram.length;
      attempt.channel?.send(datagram);
    }

    const at = Math.min(dueAt, giveUpAt, now < lateAt ? lateAt : Infinity);
    if (at >= (this.#alarm?.at ?? Infinity)) return;
    this.#alarm?.cancel();
    this.#alarm = { at, cancel: timers.after(at - now, this.#ring) };
  }

  readonly #ring = (): void => {
    this.#alarm = undefined;
    this.#update();
  };
}
