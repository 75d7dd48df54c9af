import { CHANNEL } from "./description.ts";
import type { Channel, ChannelEvents } from "./roads.ts";

/** What Rollcast uses of `node-datachannel`. It is an optional peer, so its own types may not be installed. */
export interface NativeLibrary {
  PeerConnection: new (name: string, config: object) => NativePeer;
  IceUdpMuxListener: new (port: number, host?: string) => { stop(): void };
}

export interface NativePeer {
  createDataChannel(label: string, config: object): NativeDataChannel;
  setLocalDescription(type: "offer" | "answer", init?: { iceUfrag: string; icePwd: string }): void;
  setRemoteDescription(sdp: string, type: "offer" | "answer"): void;
  localDescription(): { sdp: string };
  onStateChange(hear: (state: string) => void): void;
  onDataChannel(hear: (channel: NativeDataChannel) => void): void;
  close(): void;
}

interface NativeDataChannel {
  sendMessageBinary(bytes: Uint8Array): boolean;
  onOpen(hear: () => void): void;
  onClosed(hear: () => void): void;
  onMessage(hear: (message: string | Uint8Array) => void): void;
  close(): void;
}

/** The addon frees a channel only from inside its `onClosed`. Without one, it would keep the process alive. */
function discard(channel: NativeDataChannel): void {
  channel.onClosed(() => {});
  channel.close();
}

/** Either side's end of a channel in Node. The caller gives `peer` its descriptions. */
export function nativeChannel(
  library: NativeLibrary,
  config: object,
  events: ChannelEvents,
): Channel & { readonly peer: NativePeer } {
  const peer = new library.PeerConnection("", { iceServers: [], disableAutoNegotiation: true, ...config });
  peer.onStateChange((state) => ["disconnected", "failed", "closed"].includes(state) && events.close());
  // The library would keep the messages of a channel that nobody reads.
  peer.onDataChannel((other) => {
    discard(other);
    events.close();
  });
  const channel = peer.createDataChannel("", { ...CHANNEL, unordered: true });
  channel.onOpen(events.open);
  channel.onClosed(events.close);
  channel.onMessage((message) => events.receive(typeof message === "string" ? new Uint8Array(0) : message));
  return {
    peer,
    send(datagram) {
      try {
        channel.sendMessageBinary(datagram);
      } catch {
        // It has closed on another thread, and its event is on the way.
      }
    },
    close() {
      channel.close();
      peer.close();
    },
  };
}
