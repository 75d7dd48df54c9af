// A save is "rollcast-save", two zero bytes, one byte of version, and then sections. Numbers are little-endian.
//
//   section  uint32 length, uint32 check, the bytes, and zeros up to a multiple of 4
//
// The sections, in order:
//
//   the contents    JSON: a `Contents`
//   the ids         a float64 for each slot: the living id, minus the next id, 0 if never used, NaN if used up
//   for each store of the contents that has rows:
//     its slots     a bitset, in int32s
//     each field    one value for each row, in slot order: numbers as their column holds them, and others as a JSON list
//
// JSON is written in ASCII, with escapes. Any change to this takes a new version, and old versions still load.

import { Field, type Fields, type FieldType } from "../fields/field.ts";
import { mix } from "../fields/hash.ts";

const SIGNATURE = "rollcast-save\0\0";
export const SAVE_VERSION = 1;
const HEAD_BYTES = 8;

/** A field's type and default, as JSON. A `max` of null is no limit. */
export interface SavedField {
  readonly kind: FieldType["kind"];
  readonly initial: unknown;
  readonly max?: number | null;
  readonly of?: SavedField;
  readonly fields?: SavedFields;
}

export type SavedFields = Readonly<Record<string, SavedField>>;

export interface StoreEntry {
  /** A name that starts with "#" is the world's own bookkeeping, such as a system's locals. */
  readonly name: string;
  readonly kind: "component" | "resource";
  readonly fields: SavedFields;
  readonly requires: readonly string[];
  readonly rows: number;
  /** For a tag on the rows that one reader has seen: the type that it reads, and what it asks of it. */
  readonly watches?: readonly [type: string, news: "added" | "changed"];
}

export interface LogEntry {
  /** "#message:" or "#removed:", and the name of a type. */
  readonly name: string;
  readonly items: readonly unknown[];
  readonly old: number;
  readonly cursors: readonly (readonly [reader: string, cursor: number])[];
}

export interface Contents {
  readonly tickRate: number;
  /** Every type that the world had met, with rows or not. */
  readonly stores: readonly StoreEntry[];
  readonly logs: readonly LogEntry[];
  /** The global observers that were added while the world ran. */
  readonly observers: readonly string[];
}

/** Thrown by `loadWorld` when the bytes are damaged or are not a save. */
export class SaveError extends Error {
  override readonly name = "SaveError";
}

function describeField({ type, initial }: Field): SavedField {
  if (type.kind === "struct") return { kind: type.kind, fields: describeFields(type.fields), initial };
  return "of" in type ? { ...type, of: describeField(type.of), initial } : { ...type, initial };
}

export function describeFields(fields: Fields): SavedFields {
  return Object.fromEntries(Object.entries(fields).map(([key, each]) => [key, describeField(each)]));
}

function reviveField({ initial, of, fields, ...rest }: SavedField): Field {
  const type = {
    ...rest,
    ...(rest.max === null && { max: Infinity }),
    ...(of && { of: reviveField(of) }),
    ...(fields && { fields: reviveFields(fields) }),
  };
  return new Field(type as FieldType, initial, true);
}

export function reviveFields(fields: SavedFields): Fields {
  return Object.fromEntries(Object.entries(fields).map(([key, each]) => [key, reviveField(each)]));
}

const padded = (length: number): number => (length + 3) & ~3;

function checkOf(words: Int32Array, length: number): number {
  let check = length;
  for (let i = 0; i < words.length; i++) check = mix(check, words[i]) | 0;
  return mix(0, check) | 0;
}

const NOT_ASCII = /[\u0080-\uffff]/g;
const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

export class SaveWriter {
  #bytes = new Uint8Array(4096);
  #end = 0;
  #start: number;

  constructor() {
    this.text(SIGNATURE + String.fromCharCode(SAVE_VERSION));
    this.#start = this.#end += HEAD_BYTES;
  }

  /** Adds a piece of JSON to the open section. */
  text(json: string): void {
    const ascii = json.replace(NOT_ASCII, escaped);
    const at = this.#take(ascii.length);
    const bytes = this.#bytes;
    for (let i = 0; i < ascii.length; i++) bytes[at + i] = ascii.charCodeAt(i);
  }

  /** Writes a whole section. */
  numbers({ buffer, byteOffset, byteLength }: ArrayBufferView): void {
    const at = this.#take(byteLength);
    this.#bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    this.endSection();
  }

  endSection(): void {
    const length = this.#end - this.#start;
    this.#take(padded(length) - length + HEAD_BYTES);
    const { buffer } = this.#bytes;
    const check = checkOf(new Int32Array(buffer, this.#start, padded(length) / 4), length);
    new Int32Array(buffer, this.#start - HEAD_BYTES, 2).set([length, check]);
    this.#start = this.#end;
  }

  finish(): Uint8Array {
    return this.#bytes.slice(0, this.#end - HEAD_BYTES);
  }

  #take(length: number): number {
    if (this.#end + length > this.#bytes.length) {
      const grown = new Uint8Array(2 * (this.#end + length));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    return (this.#end += length) - length;
  }
}

/** Gives a save's sections in turn, each once its check has passed. */
export class SaveReader {
  readonly #bytes: Uint8Array;
  #at = SIGNATURE.length + 1;

  constructor(bytes: Uint8Array) {
    if (!(bytes instanceof Uint8Array)) throw new SaveError("a save is a Uint8Array, as saveWorld gives it");
    this.#bytes = bytes;
    if (!SIGNATURE.startsWith(String.fromCharCode(...bytes.subarray(0, SIGNATURE.length))))
      throw new SaveError("these bytes are not a saved world");
    const version = bytes[SIGNATURE.length] ?? SAVE_VERSION;
    if (version !== SAVE_VERSION)
      throw new SaveError(
        `the save has version ${version}, and this Rollcast reads up to ${SAVE_VERSION}; upgrade it`,
      );
  }

  /** A copy, so that it is aligned for any kind of number. */
  section(): Uint8Array<ArrayBuffer> {
    const from = this.#at + HEAD_BYTES;
    const [length, check] = new Int32Array(this.#copy(this.#at, HEAD_BYTES).buffer);
    const body = this.#copy(from, length < 0 ? Infinity : Math.ceil(length / 4) * 4);
    if (checkOf(new Int32Array(body.buffer), length) !== check)
      throw new SaveError(`the save is damaged, between bytes ${this.#at} and ${from + length}`);
    this.#at = from + body.length;
    return body.subarray(0, length);
  }

  json(): unknown {
    const bytes = this.section();
    let text = "";
    for (let at = 0; at < bytes.length; at += 8192)
      text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + 8192));
    return JSON.parse(text);
  }

  end(): void {
    if (this.#at < this.#bytes.length)
      throw new SaveError(`the save is damaged: it should end at byte ${this.#at}`);
  }

  #copy(from: number, length: number): Uint8Array<ArrayBuffer> {
    if (from + length > this.#bytes.length)
      throw new SaveError(`the save is cut off or damaged: it ends after ${this.#bytes.length} bytes`);
    return new Uint8Array(this.#bytes.subarray(from, from + length));
  }
}
