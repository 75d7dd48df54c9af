import { hiddenResource, resource } from "../storage/component.ts";
import { field } from "../fields/field.ts";
import type { Binding, SystemContext } from "../query/binding.ts";
import type { World } from "../world.ts";

/** The seed that clients share. */
export const Seed = resource("Seed", { value: field.int });
/** Hidden, so that it is in no patch, scene or inspector. */
export const SecretSeed = hiddenResource("secret", { value: field.int });

/** A key for `random.roll`, such as a name, an entity or a tick. */
export type RollKey = string | number;

const WORD = 0x100000000;
const bits = new DataView(new ArrayBuffer(8));
const rotate = (word: number, by: number): number => (word << by) | (word >>> (32 - by));

/**
 * A sequence of deterministic random numbers. Get one from `world.random.roll`.
 *
 * Each number is a keyed hash of the roll's keys and a counter, with add-rotate-xor rounds like
 * HalfSipHash's. So seeing the results gives no shortcut to the seed.
 */
export class Roll {
  #a: number;
  #b: number;
  #c: number;
  #d: number;

  /** @internal */
  constructor(seed: number, keys: readonly RollKey[]) {
    this.#a = seed | 0;
    this.#b = Math.floor(seed / WORD) | 0;
    this.#c = this.#a ^ 0x726f6c6c;
    this.#d = this.#b ^ 0x63617374;
    for (const key of keys) {
      if (typeof key === "string") {
        this.#absorb(key.length);
        for (let i = 0; i < key.length; i++) this.#absorb(key.charCodeAt(i));
      } else {
        if (!Number.isFinite(key))
          throw new Error(`a roll's key must be a string or a finite number, got ${key}`);
        bits.setFloat64(0, key + 0);
        for (const word of [-1, bits.getInt32(0), bits.getInt32(4)]) this.#absorb(word);
      }
    }
  }

  /** Returns the next number, from 0 up to but not including 1. */
  float(): number {
    this.#absorb(-2);
    this.#absorb(-3);
    return ((this.#b ^ this.#d) >>> 0) / WORD;
  }

  range(min: number, max: number): number {
    return min + this.float() * (max - min);
  }

  /** Returns an integer from `min` to `max`, inclusive. */
  int(min: number, max: number): number {
    return min + Math.floor(this.float() * (max - min + 1));
  }

  /** Returns true with this probability, from 0 to 1. */
  chance(probability: number): boolean {
    return this.float() < probability;
  }

  /** Returns one of the items, or undefined if there are none. */
  pick<T>(items: readonly T[]): T | undefined {
    return items[this.int(0, items.length - 1)];
  }

  /** Returns a copy of `items` in random order. Every order is equally likely. */
  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items];
    for (let i = result.length - 1; i > 0; i--) {
      const other = this.int(0, i);
      [result[i], result[other]] = [result[other], result[i]];
    }
    return result;
  }

  #absorb(word: number): void {
    let a = this.#a;
    let b = this.#b;
    let c = this.#c;
    let d = this.#d ^ word;
    for (let round = 0; round < 2; round++) {
      a = (a + b) | 0;
      b = rotate(b, 5) ^ a;
      c = (c + d) | 0;
      d = rotate(d, 8) ^ c;
      a = (rotate(a, 16) + d) | 0;
      d = rotate(d, 7) ^ a;
      c = (c + b) | 0;
      b = rotate(b, 13) ^ c;
      c = rotate(c, 16);
    }
    this.#a = a ^ word;
    this.#b = b;
    this.#c = c;
    this.#d = d;
  }
}

/**
 * Deterministic random numbers. Use `world.random`, or name this class as a system parameter.
 *
 * A roll depends only on the seed and its keys. The same keys give the same numbers, and one roll does not
 * shift another. So choose keys that say who rolls, and for what.
 *
 * @example
 * ```ts
 * import { World } from "rollcast";
 *
 * const world = new World({ seed: 7 });
 * const player = world.spawn();
 * const damage = world.random.roll("damage", player, world.tick).int(1, 6);
 * ```
 */
export class Random {
  /** @internal How many secret rolls have been made. It is no part of the state. */
  secretRolls = 0;
  readonly #world: World;

  /** @internal */
  constructor(world: World) {
    this.#world = world;
  }

  /** @internal */
  static bindParam({ world }: SystemContext): Binding<Random> {
    return { value: world.random };
  }

  /** Returns a roll that clients predict. A cheating client can work out its results in advance. */
  roll(...keys: RollKey[]): Roll {
    return new Roll(this.#world.getResource(Seed)?.value ?? 0, keys);
  }

  /** Returns a roll from a seed that no client has. A client's result is a guess, which the server corrects. */
  secretRoll(...keys: RollKey[]): Roll {
    this.secretRolls++;
    return new Roll(this.#world.getResource(SecretSeed)?.value ?? 0, ["secret", ...keys]);
  }
}
