// Checksums are stored in recordings, so these functions are part of that format.

const bits = new DataView(new ArrayBuffer(8));
/** Stored objects are frozen, so a hash holds for as long as its object lives. */
const known = new WeakMap<object, number>();

/** Mixes a 32-bit integer into a hash, and returns the new hash. */
export function mix(hash: number, word: number): number {
  const stirred = Math.imul(hash ^ word, 0x9e3779b1);
  return (Math.imul(stirred ^ (stirred >>> 15), 0x85ebca6b) ^ (stirred >>> 13)) + 0x6b43a9b5;
}

export function mixNumber(hash: number, value: number): number {
  bits.setFloat64(0, value);
  return mix(mix(hash, bits.getInt32(0)), bits.getInt32(4));
}

export function mixString(hash: number, text: string): number {
  let result = mix(hash, text.length);
  for (let i = 0; i < text.length; i++) result = mix(result, text.charCodeAt(i));
  return result;
}

function hashObject(value: object): number {
  if (Array.isArray(value)) return value.reduce<number>(mixValue, 4);
  // A sum, because the order of keys is no part of the value.
  let sum = 5;
  for (const [key, item] of Object.entries(value)) sum = (sum + mixValue(mixString(6, key), item)) | 0;
  return sum;
}

/** Folds plain data into a hash. */
export function mixValue(hash: number, value: unknown): number {
  if (typeof value === "number") return mixNumber(hash, value);
  if (typeof value === "string") return mixString(hash, value);
  if (typeof value !== "object" || value === null) return mix(hash, value ? 1 : value === false ? 2 : 3);
  let own = known.get(value);
  if (own === undefined) {
    own = hashObject(value);
    if (Object.isFrozen(value)) known.set(value, own);
  }
  return mix(hash, own);
}

/** Returns a 32-bit hash of plain data. It is the same on every JavaScript engine. */
export function hashOf(value: unknown): number {
  return mixValue(0, value) >>> 0;
}
