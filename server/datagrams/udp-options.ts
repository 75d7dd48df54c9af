import { isIP } from "node:net";
import { networkInterfaces } from "node:os";
import { checkKeys } from "../../shared/ecs/fields/errors.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { SOCKET_HOST } from "../../shared/protocol/roads/description.ts";
import { show } from "../../shared/text/suggest.ts";

/** A client tries each address that it is given, so a machine with many gives only its first. */
const MAX_ADDRESSES = 8;

/** Options for the datagram channel. All the rooms of a process share its one UDP port. */
export interface UdpOptions {
  readonly port: number;
  /** The IP address to listen on. The default is the `host` of `serve`, or every address for `roomFor`. */
  readonly host?: string;
  /**
   * The address that clients send datagrams to, as `IP` or `IP:PORT`. Set it if the server is behind a NAT or
   * a proxy.
   */
  readonly publicAddress?: string;
}

function isPort(port: unknown, least: number): boolean {
  return Number.isInteger(port) && (port as number) >= least && (port as number) <= 65535;
}

function readPublicAddress(text: unknown): { ip: string; port: number | undefined } {
  if (typeof text === "string" && isIP(text)) return { ip: text, port: undefined };
  const [, v6, v4, port] = /^(?:\[(.+)\]|([^:]+)):(\d+)$/.exec(String(text)) ?? [];
  if (isIP(v6 ?? v4 ?? "") && isPort(Number(port), 1)) return { ip: v6 ?? v4, port: Number(port) };
  throw new Error(`the public UDP address is IP or IP:PORT, such as 203.0.113.7:2568, got ${show(text)}`);
}

/** Throws what is wrong with them. Only `serve` can take a free port, for which `leastPort` is 0. */
export function udpOptionsOf(given: number | UdpOptions, leastPort: 0 | 1): UdpOptions {
  const options = (isRecord(given) ? given : { port: given }) as UdpOptions;
  checkKeys("UDP option", options, ["port", "host", "publicAddress"]);
  const { port, host, publicAddress } = options;
  if (!isPort(port, leastPort))
    throw new Error(`the UDP port is a whole number from ${leastPort} to 65535, got ${show(port)}`);
  if (host !== undefined && (typeof host !== "string" || !isIP(host)))
    throw new Error(`the UDP host is an IP address, such as 127.0.0.1 or 0.0.0.0, got ${show(host)}`);
  if (publicAddress !== undefined) readPublicAddress(publicAddress);
  return options;
}

export function isLoopback(ip: string): boolean {
  return ip === "::1" || ip.startsWith("127.");
}

/** The end of an answer: the port and the addresses that a client tries. */
export function whereToCall({ port, host = "::", publicAddress }: UdpOptions): string {
  if (publicAddress !== undefined) {
    const given = readPublicAddress(publicAddress);
    return `${given.port ?? port} ${given.ip}`;
  }
  if (isLoopback(host)) return `${port} ${host}`;
  if (host !== "::" && host !== "0.0.0.0") return `${port} ${SOCKET_HOST} ${host}`;
  const own = Object.values(networkInterfaces())
    .flatMap((addresses = []) => addresses)
    .filter(
      ({ internal, family, scopeid }) => !internal && (family === "IPv4" || (host === "::" && !scopeid)),
    );
  return [port, SOCKET_HOST, ...own.slice(0, MAX_ADDRESSES).map(({ address }) => address)].join(" ");
}
