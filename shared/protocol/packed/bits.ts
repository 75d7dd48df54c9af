// Bits go lowest first. Two codes for whole numbers are built on them:
//
//   golomb(k)  as many 0s as `value >> k` has bits, a 1, and the value without its top bit. It is short near 2^k
//   whole      golomb(2) of the value's length in bits, and the value without its top bit. Up to 2^53

const WORD = 0x100000000;

/** What a reader throws when a packet is cut off or makes no sense. */
export class DamagedPacket extends Error {}

export function check(condition: boolean, problem: string): asserts condition {
  if (!condition) throw new DamagedPacket(problem);
}

/** For a whole number from 0 to 2^53. */
export function bitLength(value: number): number {
  return value < WORD ? 32 - Math.clz32(value) : 64 - Math.clz32(value / WORD);
}

/** Bits that were written once, to be copied into several packets. */
export interface Bits {
  readonly bytes: Uint8Array;
  readonly length: number;
}

export class BitWriter {
  #bytes = new Uint8Array(256);
  #at = 0;
  #pending = 0;
  #pendingBits = 0;

  /** In bits. */
  get length(): number {
    return this.#at * 8 + this.#pendingBits;
  }

  reset(): this {
    this.#at = this.#pending = this.#pendingBits = 0;
    return this;
  }

  /** Writes the condition, and gives it back. */
  flag(condition: boolean): boolean {
    this.#put(condition ? 1 : 0, 1);
    return condition;
  }

  /** The lowest `count` bits, up to 32. */
  bits(value: number, count: number): void {
    if (count <= 24) return this.#put(value & ((1 << count) - 1), count);
    this.#put(value & 0xffff, 16);
    this.#put((value >>> 16) & ((1 << (count - 16)) - 1), count - 16);
  }

  golomb(value: number, k = 0): void {
    const length = 32 - Math.clz32(value >>> k);
    const rest = length > 0 ? k + length - 1 : k;
    if (length + rest < 24)
      return this.#put((((value & ((1 << rest) - 1)) << 1) | 1) << length, length + 1 + rest);
    if (length < 24) {
      this.#put(1 << length, length + 1);
    } else {
      this.bits(0, length);
      this.#put(1, 1);
    }
    this.bits(value, rest);
  }

  whole(value: number): void {
    const length = bitLength(value);
    this.golomb(length, 2);
    if (length > 1) this.bits(value >>> 0, Math.min(32, length - 1));
    if (length > 33) this.bits(Math.floor(value / WORD), length - 33);
  }

  signed(value: number): void {
    this.whole(Math.abs(value));
    if (value !== 0) this.flag(value < 0);
  }

  append({ bytes, length }: Bits): void {
    const full = length >>> 3;
    if (this.#pendingBits === 0 && full > 16) {
      this.#reserve(full);
      this.#bytes.set(bytes.subarray(0, full), this.#at);
      this.#at += full;
    } else {
      for (let i = 0; i < full; i++) this.#put(bytes[i], 8);
    }
    if ((length & 7) !== 0) this.bits(bytes[full], length & 7);
  }

  /** Pads to a whole byte. */
  align(): void {
    if (this.#pendingBits > 0) this.#put(0, 8 - this.#pendingBits);
  }

  /** The bytes so far, padded. They are the writer's own, and hold until its next write. */
  finish(): Uint8Array {
    this.align();
    return this.#bytes.subarray(0, this.#at);
  }

  copy(): Bits {
    const { length } = this;
    return { bytes: this.finish().slice(), length };
  }

  #put(value: number, count: number): void {
    let pending = this.#pending | (value << this.#pendingBits);
    let bits = this.#pendingBits + count;
    if (bits >= 8 && this.#at + 4 > this.#bytes.length) this.#reserve(4);
    for (; bits >= 8; bits -= 8, pending >>>= 8) this.#bytes[this.#at++] = pending;
    this.#pending = pending;
    this.#pendingBits = bits;
  }

  #reserve(count: number): void {
    if (this.#at + count <= this.#bytes.length) return;
    const grown = new Uint8Array(2 * (this.#at + count));
    grown.set(this.#bytes);
    this.#bytes = grown;
  }
}

/** Every read past the end throws, so no loop that reads a bit each time round can outlast its packet. */
export class BitReader {
  readonly #bytes: Uint8Array;
  readonly #end: number;
  #at: number;

  /** Reads the bytes from `start` up to `end`. */
  constructor(bytes: Uint8Array, start = 0, end = bytes.length) {
    this.#bytes = bytes;
    this.#at = start * 8;
    this.#end = end * 8;
  }

  flag(): boolean {
    const at = this.#at++;
    check(at < this.#end, "it is cut off");
    return ((this.#bytes[at >>> 3] >>> (at & 7)) & 1) === 1;
  }

  bits(count: number): number {
    if (count > 24) return (this.bits(16) | (this.bits(count - 16) << 16)) >>> 0;
    const from = this.#at;
    const to = (this.#at += count);
    check(to <= this.#end, "it is cut off");
    let word = 0;
    for (let byte = (to + 7) >>> 3; byte > from >>> 3;) word = (word << 8) | this.#bytes[--byte];
    return (word >>> (from & 7)) & ((1 << count) - 1);
  }

  golomb(k = 0): number {
    let length = 0;
    while (!this.flag()) length++;
    check(length + k <= 32, "a number is too long");
    return length === 0 ? this.bits(k) : (this.bits(k + length - 1) | (1 << (k + length - 1))) >>> 0;
  }

  whole(): number {
    const length = this.golomb(2);
    check(length <= 53, "a number is too long");
    if (length <= 32) return length === 0 ? 0 : (this.bits(length - 1) | (1 << (length - 1))) >>> 0;
    return this.bits(32) + (this.bits(length - 33) | (1 << (length - 33))) * WORD;
  }

  signed(): number {
    const size = this.whole();
    return size !== 0 && this.flag() ? -size : size;
  }

  align(): void {
    this.#at = ((this.#at + 7) >>> 3) * 8;
  }

  /** Throws unless all has been read. */
  end(): void {
    this.align();
    check(this.#at === this.#end, "it goes on after its end");
  }
}
