import { randomBytes } from "node:crypto";
import { createRequire } from "node:module";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { descriptionOf, wordsOf } from "../../shared/protocol/roads/description.ts";
import { nativeChannel, type NativeLibrary } from "../../shared/protocol/roads/native-channel.ts";
import { DATAGRAM_BYTES } from "../../shared/protocol/roads/wire.ts";
import type { Answerer } from "./server-roads.ts";
import { type UdpOptions, whereToCall } from "./udp-options.ts";

const LIBRARY = "node-datachannel";

/** Throws with the install command if it is missing or too old. */
function loadLibrary(): NativeLibrary {
  try {
    const library = createRequire(import.meta.url)(LIBRARY) as NativeLibrary;
    if (library.IceUdpMuxListener === undefined) throw new Error("its version is too old");
    return library;
  } catch (cause) {
    const missing = (cause as { code?: string }).code === "MODULE_NOT_FOUND";
    const why = missing ? "is not installed" : `did not load (${messageOf(cause).split("\n")[0]})`;
    throw new Error(`the datagram channel needs ${LIBRARY}, which ${why}. Run: npm install ${LIBRARY}@0.33`, {
      cause,
    });
  }
}

const ports = new Map<number, UdpPort>();

/**
 * One UDP port, on which the channels of all clients meet. It holds the port from the start, so that a busy one fails
 * then. It never calls the addon's `cleanup`, which can crash the process.
 */
export class UdpPort {
  readonly options: UdpOptions;
  readonly #library = loadLibrary();
  readonly #listener: { stop(): void };
  readonly #whereToCall: string;

  /** The rooms of several games may name the same port. */
  static at(options: UdpOptions): UdpPort {
    const port = ports.get(options.port) ?? new UdpPort(options);
    if (port.options.host !== options.host || port.options.publicAddress !== options.publicAddress)
      throw new Error(`UDP port ${options.port} is open already, with another host or public address`);
    ports.set(options.port, port);
    return port;
  }

  private constructor(options: UdpOptions) {
    const { port, host } = (this.options = options);
    this.#whereToCall = whereToCall(options);
    try {
      this.#listener = new this.#library.IceUdpMuxListener(port, host);
    } catch (cause) {
      const where = host === undefined ? "" : ` of ${host}`;
      throw new Error(`cannot listen on UDP port ${port}${where}: it is in use, or not this user's to open`, {
        cause,
      });
    }
  }

  readonly answer: Answerer = (offer, events) => {
    const { port, host } = this.options;
    const config = {
      enableIceUdpMux: true,
      portRangeBegin: port,
      portRangeEnd: port,
      maxMessageSize: DATAGRAM_BYTES,
      ...(host !== undefined && { bindAddress: host }),
    };
    const { peer, send, close } = nativeChannel(this.#library, config, events);
    try {
      peer.setRemoteDescription(descriptionOf(offer), "offer");
      // The port tells its clients apart by this name, and the library's own is short enough to repeat.
      const [iceUfrag, icePwd] = [9, 18].map((bytes) => randomBytes(bytes).toString("base64"));
      peer.setLocalDescription("answer", { iceUfrag, icePwd });
      return { send, close, answer: `${wordsOf(peer.localDescription().sdp)} ${this.#whereToCall}` };
    } catch (error) {
      close();
      throw error;
    }
  };

  /** The port is free once its channels have closed too. */
  close(): void {
    ports.delete(this.options.port);
    this.#listener.stop();
  }
}
