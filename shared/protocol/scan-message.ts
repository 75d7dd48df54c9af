const CUT_OFF = "the message is cut off";
/** The extensions that a stock client's packer writes for ordinary values. */
const UNDEFINED = 0;
const TIMESTAMP = 0xff;
const RECORD = 0x72;
/** By first byte from 0xca: the size of a number that follows. */
const NUMBER_BYTES = [4, 8, 1, 2, 4, 8, 1, 2, 4, 8];

/**
 * Walks MessagePack without building anything, and says what is wrong with it, if anything. An unpacker
 * believes the lengths that it is told, so a few bytes could make it allocate gigabytes or run out of stack.
 */
export function scanMessage(bytes: Uint8Array, start: number, maxDepth: number): string | undefined {
  let at = start;
  /** msgpackr's records: how many values follow each id that the message has defined. */
  let records: Map<number, number> | undefined;

  function length(size: number): number {
    let value = 0;
    for (let i = 0; i < size; i++) value = value * 256 + bytes[at++];
    return value;
  }

  function values(count: number, depth: number): string | undefined {
    if (depth > maxDepth) return `the message nests deeper than ${maxDepth} levels`;
    if (!(count <= bytes.length - at)) return CUT_OFF;
    for (let i = 0; i < count; i++) {
      const problem = value(depth);
      if (problem !== undefined) return problem;
    }
    return undefined;
  }

  function skip(size: number): string | undefined {
    at += size;
    return at <= bytes.length ? undefined : CUT_OFF;
  }

  function extension(size: number, depth: number): string | undefined {
    const type = bytes[at++];
    if (type === UNDEFINED || type === TIMESTAMP) return skip(size);
    if (type !== RECORD || size !== 1) return "the message has a MessagePack extension that is not taken";
    const id = bytes[at++] & 0x3f;
    const head = bytes[at++];
    const keys = head === 0xdc ? length(2) : head - 0x90;
    if (!(keys >= 0) || (head > 0x9f && head !== 0xdc)) return "the message has a broken record";
    const problem = values(keys, depth + 1);
    (records ??= new Map()).set(id, keys);
    return problem ?? values(keys, depth + 1);
  }

  function value(depth: number): string | undefined {
    const head = bytes[at++];
    if (head === undefined) return CUT_OFF;
    const fields = head >= 0x40 && head < 0x80 ? records?.get(head & 0x3f) : undefined;
    if (fields !== undefined) return values(fields, depth + 1);
    if (head < 0x80 || head >= 0xe0 || head === 0xc0 || head === 0xc2 || head === 0xc3) return undefined;
    if (head < 0xa0) return values(head < 0x90 ? (head & 15) * 2 : head & 15, depth + 1);
    if (head < 0xc0) return skip(head & 31);
    if (head === 0xc1) return "the message is not MessagePack";
    if (head < 0xc7) return skip(length(1 << (head - 0xc4)));
    if (head < 0xca) return extension(length(1 << (head - 0xc7)), depth);
    if (head < 0xd4) return skip(NUMBER_BYTES[head - 0xca]);
    if (head < 0xd9) return extension(1 << (head - 0xd4), depth);
    if (head < 0xdc) return skip(length(1 << (head - 0xd9)));
    return values(length(head & 1 ? 4 : 2) * (head < 0xde ? 1 : 2), depth + 1);
  }

  return value(0) ?? (at < bytes.length ? "the message goes on after its value" : undefined);
}
