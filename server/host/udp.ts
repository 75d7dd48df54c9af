import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { type UdpOptions, udpOptionsOf } from "../datagrams/udp-options.ts";
import { UdpPort } from "../datagrams/udp-port.ts";
import { listenError } from "./address.ts";

/** Opens `serve`'s UDP port. The addon neither picks a free one nor says why it cannot have one, so Node tries first. */
export async function openUdp(given: number | UdpOptions, serverHost: string): Promise<UdpPort> {
  const options = udpOptionsOf(given, 0);
  const host = options.host ?? serverHost;
  let bound: { address: string; port: number };
  try {
    const { address, family } = await lookup(host);
    const socket = createSocket(family === 6 ? "udp6" : "udp4").bind(options.port, address);
    bound = await once(socket, "listening")
      .then(() => socket.address())
      .finally(() => once(socket.close(), "close"));
  } catch (error) {
    throw listenError(host, options.port, error, "UDP ");
  }
  return UdpPort.at({ ...options, host: bound.address, port: bound.port });
}
