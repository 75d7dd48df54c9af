// The two sides of a WebRTC channel tell each other three words, and each writes the session description itself.
// So the server never parses a client's SDP, and an offer has no place for an address.
//
//   offer   the client's ICE user name, its ICE password, and the SHA-256 of its certificate in hexadecimal
//   answer  the same for the server, and then its UDP port and its addresses

import { DATAGRAM_BYTES } from "./wire.ts";

const OFFER = /^[A-Za-z0-9+/]{4,64} [A-Za-z0-9+/]{22,64} [0-9A-F]{64}$/;

/** Among an answer's addresses, this stands for the host that the client's WebSocket went to. */
export const SOCKET_HOST = "*";
/** Both sides make the one channel themselves, which saves a round trip. */
export const CHANNEL = { negotiated: true, id: 0, maxRetransmits: 0 } as const;

export function isOffer(text: string): boolean {
  return OFFER.test(text);
}

/** The three words of a description that a WebRTC library wrote. */
export function wordsOf(sdp: string): string {
  const value = (name: string): string => new RegExp(`^a=${name}(\\S+)`, "im").exec(sdp)?.[1] ?? "";
  const fingerprint = value("fingerprint:sha-256 ").replaceAll(":", "").toUpperCase();
  return `${value("ice-ufrag:")} ${value("ice-pwd:")} ${fingerprint}`;
}

/** The SDP of an offer or an answer. The server is passive, so it only ever answers the address that calls it. */
export function descriptionOf(words: string): string {
  const [user, password, fingerprint, port, ...addresses] = words.split(" ");
  return [
    "v=0",
    "o=- 0 0 IN IP4 0.0.0.0",
    "s=-",
    "t=0 0",
    "a=group:BUNDLE 0",
    "m=application 9 UDP/DTLS/SCTP webrtc-datachannel",
    "c=IN IP4 0.0.0.0",
    "a=mid:0",
    `a=ice-ufrag:${user}`,
    `a=ice-pwd:${password}`,
    `a=fingerprint:sha-256 ${fingerprint.replace(/..(?!$)/g, "$&:")}`,
    `a=setup:${port === undefined ? "active" : "passive"}`,
    "a=sctp-port:5000",
    `a=max-message-size:${DATAGRAM_BYTES}`,
    ...addresses.map(
      (address, i) => `a=candidate:${i + 1} 1 UDP ${2_000_000_000 - i} ${address} ${port} typ host`,
    ),
    "",
  ].join("\r\n");
}
