import { FRAME } from "../../shared/protocol/frames.ts";
import type { RoadsHost } from "../../shared/protocol/roads/roads.ts";
import type { ClientStats } from "../stats.ts";
import type { ClientRoads } from "./datagrams/client-roads.ts";
import type { NetworkConditions } from "./delay-line.ts";

/** A WebSocket, with the datagram channel beside it once the server has offered one and its code has loaded. */
export class SocketRoads {
  /** Undefined while the WebSocket is all that there is. */
  roads: ClientRoads | undefined;
  readonly #conditions: NetworkConditions;
  readonly #socket: Pick<RoadsHost, "write" | "deliver">;
  /** Counts the connections that have ended. */
  #ends = 0;

  constructor(conditions: NetworkConditions, socket: Pick<RoadsHost, "write" | "deliver">) {
    this.#conditions = conditions;
    this.#socket = socket;
  }

  receive(frame: Uint8Array, url: string, stats: ClientStats): void {
    if (this.roads) this.roads.receive(frame);
    else if (frame[0] !== FRAME.road) this.#socket.deliver(frame);
    // With no WebRTC here, or no way to load the code, the WebSocket does it all.
    else this.#load(url, stats).catch(() => {});
  }

  /** The connection has closed. The next one starts afresh. */
  end(): void {
    const { roads } = this;
    this.#ends++;
    this.roads = undefined;
    roads?.end();
  }

  async #load(url: string, stats: ClientStats): Promise<void> {
    const ends = this.#ends;
    const { roadsFor } = await import("./datagrams/index.ts");
    const roads = await roadsFor(url, this.#conditions, {
      traffic: stats,
      write: (frames) => ends === this.#ends && this.#socket.write(frames),
      deliver: this.#socket.deliver,
      changed: (onDatagrams) => (stats.channel = onDatagrams ? "datagram" : "websocket"),
    });
    if (ends === this.#ends) (this.roads = roads).offer();
  }
}
