import type { Client } from "@colyseus/core";
import { FRAME, packetStart } from "../../shared/protocol/frames.ts";
import type { Timers } from "../../shared/protocol/roads/roads.ts";
import type { Session } from "../authority/session.ts";
import { type Answerer, ServerRoads } from "../datagrams/server-roads.ts";
import { simulatesLatency } from "./simulated-latency.ts";

const timers: Timers = {
  now: () => performance.now(),
  after(ms, run) {
    const timer = setTimeout(run, Math.ceil(ms));
    return () => clearTimeout(timer);
  },
};

/** What the roads need of a room. */
export interface RoadsRoom {
  readonly answer: Answerer;
  readonly messagesPerSecond: number;
  readonly traffic: { bytesIn: number; bytesOut: number };
  sessionOf(client: Client): Session | undefined;
  receive(client: Client, frame: Uint8Array): void;
}

/**
 * Puts two roads under each of a room's SDK connections. They go beneath Colyseus's own messages too, so that an
 * application's messages keep their order with patches and commands.
 */
export class SocketRoads {
  readonly #room: RoadsRoom;
  readonly #roads = new WeakMap<Client, ServerRoads>();

  constructor(room: RoadsRoom) {
    this.#room = room;
  }

  /** Takes every frame that arrives on a client's WebSocket. */
  receive(client: Client, frame: Uint8Array): void {
    const roads = this.#roads.get(client);
    if (roads) return roads.receive(frame);
    // The SDK sends a packet after its hello only once it has its first state, so the join is never slowed.
    const session = this.#room.sessionOf(client);
    const joined = session?.outbox.greeted && (frame[0] === FRAME.packed || packetStart(frame) > 0);
    // Datagrams would get around the delay that Colyseus simulates.
    if (joined && !simulatesLatency()) this.#lay(client, session);
    this.#room.receive(client, frame);
  }

  #lay(client: Client, session: Session): void {
    const { answer, messagesPerSecond, traffic } = this.#room;
    const { raw, leave } = client;
    const roads = new ServerRoads({
      answer,
      messagesPerSecond,
      traffic,
      timers,
      write: (frames) => frames.forEach((frame) => raw.call(client, frame)),
      deliver: (frame) =>
        this.#room.receive(client, Buffer.from(frame.buffer, frame.byteOffset, frame.length)),
      changed() {},
      close: (code, reason) => this.#room.sessionOf(client) === session && session.close(code, reason),
    });
    this.#roads.set(client, roads);
    client.raw = (frame, options, sent) => {
      if (sent === undefined) return roads.send([frame]);
      // Colyseus waits for a frame only before it closes the socket.
      roads.fallBack();
      raw.call(client, frame, options, sent);
    };
    client.leave = (code, reason) => {
      // The last outcomes must not be left to a datagram.
      roads.end();
      leave.call(client, code, reason);
    };
    client.ref.once("close", () => roads.end());
    roads.invite();
  }
}
