import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { BlockList, isIP } from "node:net";
import { CODE, RpcError } from "./rpc-error.ts";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host === "localhost" : LOOPBACK.check(host, family === 4 ? "ipv4" : "ipv6");
}

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

/** Who may use the admin port. */
export class Access {
  readonly #local: boolean;
  readonly #token: Buffer | undefined;

  constructor(host: string, token: string | undefined) {
    this.#local = isLoopback(host);
    if (token !== undefined && !/^[\x21-\x7e]+$/.test(token))
      throw new Error("the admin token must be one or more printable ASCII characters, with no spaces");
    if (!this.#local && token === undefined)
      throw new Error(`the admin port needs a token to listen on "${host}", which is not loopback`);
    this.#token = token === undefined ? undefined : digest(token);
  }

  /**
   * Keeps other sites' pages out. A page that points its own name at this machine has our origin as far as
   * the browser knows, so on loopback the name must be loopback's too. Elsewhere such a page lacks the token.
   */
  checkSource({ headers }: IncomingMessage): void {
    const host = headers.host?.toLowerCase() ?? "";
    const [, inBrackets, plain] = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(host) ?? [];
    if (this.#local && !isLoopback(inBrackets ?? plain ?? ""))
      throw new RpcError(
        CODE.forbidden,
        "the admin port answers only as localhost or a loopback address",
        403,
      );
    const { origin, "sec-fetch-site": site = "none", "sec-fetch-dest": destination } = headers;
    const foreignOrigin = origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`;
    // A link from elsewhere may open the inspector, which the linking page cannot read.
    const foreignSite = site !== "none" && site !== "same-origin" && destination !== "document";
    if (foreignOrigin || foreignSite)
      throw new RpcError(CODE.forbidden, "a page from another origin cannot use the admin port", 403);
  }

  checkToken({ headers }: IncomingMessage): void {
    const given = /^bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ?? "";
    if (this.#token && !timingSafeEqual(digest(given), this.#token))
      throw new RpcError(CODE.forbidden, 'send the admin token, as "Authorization: Bearer TOKEN"', 401);
  }
}
