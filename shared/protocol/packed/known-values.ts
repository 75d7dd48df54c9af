import { mixString } from "../../ecs/fields/hash.ts";

/** A shorter value is just sent again. */
const LEAST_LENGTH = 256;
/** A hello names at most this many. */
export const MAX_KNOWN = 16;

/** A large value, such as the spells, is shared by every room, and so is its digest. */
const digests = new WeakMap<object, number | undefined>();

/** 53 bits that stand for a resource's large value, so that a client which has it need not be sent it again. */
export function digestOf(value: unknown): number | undefined {
  if (typeof value === "object" && value !== null && digests.has(value)) return digests.get(value);
  const text = JSON.stringify(value);
  const digest =
    text.length < LEAST_LENGTH
      ? undefined
      : (mixString(1, text) >>> 11) * 0x100000000 + (mixString(2, text) >>> 0);
  if (typeof value === "object" && value !== null) digests.set(value, digest);
  return digest;
}
