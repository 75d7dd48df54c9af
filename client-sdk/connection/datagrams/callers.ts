import { CHANNEL, descriptionOf, SOCKET_HOST, wordsOf } from "../../../shared/protocol/roads/description.ts";
import { nativeChannel, type NativeLibrary } from "../../../shared/protocol/roads/native-channel.ts";
import type { Caller } from "./client-roads.ts";

/** In a variable, so that a bundler does not look for it. */
const LIBRARY = ["node", "datachannel"].join("-");

function browserCaller(describe: (answer: string) => string): Caller {
  return (offer, events) => {
    const peer = new RTCPeerConnection({ iceServers: [] });
    const channel = peer.createDataChannel("", { ...CHANNEL, ordered: false });
    const isClosed = (): boolean => peer.signalingState === "closed";
    channel.binaryType = "arraybuffer";
    channel.onopen = events.open;
    channel.onclose = events.close;
    channel.onmessage = ({ data }) => events.receive(new Uint8Array(data as ArrayBuffer));
    peer
      .setLocalDescription()
      .then(() => isClosed() || offer(wordsOf(peer.localDescription?.sdp ?? "")))
      .catch(events.close);
    return {
      accept: (answer) =>
        void peer.setRemoteDescription({ type: "answer", sdp: describe(answer) }).catch(events.close),
      send(datagram) {
        try {
          channel.send(datagram as Uint8Array<ArrayBuffer>);
        } catch {
          // It is closing, or its buffer is full. To the other side, that is a loss like any other.
        }
      },
      close: () => peer.close(),
    };
  };
}

function nodeCaller(library: NativeLibrary, describe: (answer: string) => string): Caller {
  return (offer, events) => {
    const { peer, send, close } = nativeChannel(library, {}, events);
    try {
      peer.setLocalDescription("offer");
      offer(wordsOf(peer.localDescription().sdp));
    } catch (error) {
      close();
      throw error;
    }
    return { send, close, accept: (answer) => peer.setRemoteDescription(describe(answer), "answer") };
  };
}

/** This platform's way to a channel, to the server whose WebSocket is at `url`. It rejects if there is none. */
export async function callerFor(url: string): Promise<Caller> {
  const { hostname } = new URL(url);
  const host = hostname === "localhost" ? "127.0.0.1" : hostname.replace(/[[\]]/g, "");
  const describe = (answer: string): string => descriptionOf(answer.replace(SOCKET_HOST, host));
  if (typeof RTCPeerConnection === "function") return browserCaller(describe);
  return nodeCaller(await import(/* @vite-ignore */ /* webpackIgnore: true */ LIBRARY), describe);
}
