import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { Limits } from "../limits.ts";

/** Hands over a body piece by piece. A piece may be used only until `take` returns. */
export type BodyReader = (take: (chunk: Uint8Array | undefined, last: boolean) => void) => void;

/** A request that gets this status and message for its answer. */
export class Refused extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Counts what arrives, since a chunked body declares no length. It starts to read before it returns. */
export function readBody(
  read: BodyReader,
  declared: number,
  { bodyBytes, bodySeconds }: Limits,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] | undefined = [];
    let size = 0;
    const refuse = (status: number, message: string): void => {
      chunks = undefined;
      clearTimeout(timer);
      reject(new Refused(status, message));
    };
    const tooLarge = (): void => refuse(413, `the request's body is larger than ${bodyBytes} bytes`);
    const late = `the request's body did not arrive in ${bodySeconds} s`;
    const timer = setTimeout(refuse, bodySeconds * 1000, 408, late).unref();
    if (declared > bodyBytes) return tooLarge();
    read((chunk, last) => {
      if (chunks === undefined) return;
      size += chunk?.length ?? 0;
      if (size > bodyBytes) return tooLarge();
      if (chunk) chunks.push(Buffer.from(chunk));
      if (!last) return;
      clearTimeout(timer);
      resolve(Buffer.concat(chunks));
    });
  });
}

function nestsDeeper(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => nestsDeeper(inner, levels - 1));
}

/** The JSON of a matchmaking request, once it is known to be an object that no walk can overflow the stack on. */
export function checkJoinOptions(body: Buffer, { messageDepth }: Limits): string {
  const text = body.length === 0 ? "{}" : body.toString();
  let options: unknown;
  try {
    options = JSON.parse(text);
  } catch {
    throw new Refused(400, "the join options are not JSON");
  }
  if (!isRecord(options)) throw new Refused(400, "the join options are not an object");
  if (nestsDeeper(options, messageDepth))
    throw new Refused(400, `the join options nest deeper than ${messageDepth} levels`);
  return text;
}
