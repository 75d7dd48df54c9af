import { isIPv6 } from "node:net";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { show } from "../../shared/text/suggest.ts";

const LOOPBACK_OF_WILDCARD = new Map([
  ["0.0.0.0", "127.0.0.1"],
  ["::", "::1"],
]);

const LISTEN_ERRORS = new Map([
  ["EADDRINUSE", "the port is in use"],
  ["EACCES", "this user may not open the port"],
  ["EADDRNOTAVAIL", "the address is not this machine's"],
]);

export function addressOf(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** Where a client on this machine finds the server. */
export function localAddressOf(host: string, port: number): string {
  return addressOf(LOOPBACK_OF_WILDCARD.get(host) ?? host, port);
}

/** Throws what is wrong with them. With Redis, other processes send clients here, so they need an address. */
export function checkAddresses(
  host: string,
  port: number,
  publicAddress: string | undefined,
  shared: boolean,
): void {
  if (!Number.isInteger(port) || port < 0 || port > 65535)
    throw new Error(`the port is a whole number from 0 to 65535, got ${show(port)}`);
  // Both transports would take an empty one for every interface.
  if (typeof host !== "string" || host.trim() === "")
    throw new Error(`the host is an address, such as 127.0.0.1 or 0.0.0.0, got ${show(host)}`);
  if (publicAddress === undefined) {
    if (shared && LOOPBACK_OF_WILDCARD.has(host))
      throw new Error(
        `with Redis and the host ${host}, give the public address at which clients reach this process`,
      );
  } else if (!/^[^\s/?#@]+(\/[\w.~-]+)*$/.test(publicAddress) || !URL.canParse(`ws://${publicAddress}`)) {
    throw new Error(
      `the public address is HOST:PORT or HOST/PATH, with no scheme, got ${show(publicAddress)}`,
    );
  }
}

export function listenError(host: string, port: number, cause: unknown, kind = ""): Error {
  const why = LISTEN_ERRORS.get((cause as { code?: string }).code ?? "") ?? messageOf(cause);
  return new Error(`cannot listen on ${kind}${addressOf(host, port)}: ${why}`, { cause });
}
