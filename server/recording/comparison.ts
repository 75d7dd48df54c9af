import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { FieldType } from "../../shared/ecs/fields/field.ts";
import type { World } from "../../shared/ecs/world.ts";
import { START, TICK } from "./format.ts";
import { keyframeIn } from "./keyframe.ts";
import type { Recording } from "./recording.ts";
import { ENTITIES, FieldSums, type SumChanges, sumOf } from "./sums.ts";

const MAX_NAMED = 6;

/** Checksums' names as a part of a sentence. */
export function worded(names: readonly string[]): string {
  const word = (name: string): string =>
    name === ENTITIES ? "which entities are alive" : name.includes(".") ? name : `who has ${name}`;
  const more = names.length > MAX_NAMED ? `, and ${names.length - MAX_NAMED} more` : "";
  return names.slice(0, MAX_NAMED).map(word).join(", ") + more;
}

function collectKeys(value: unknown, into: Set<string>): void {
  if (typeof value !== "object" || value === null) return;
  if (!Array.isArray(value)) for (const key of Object.keys(value)) into.add(key);
  for (const item of Object.values(value)) collectKeys(item, into);
}

/** `value` without the fields of its structs, at any depth, that are not among `keys`. */
function pruned(type: FieldType, value: unknown, keys: ReadonlySet<string>): unknown {
  if (type.kind === "optional") return pruned(type.of.type, value, keys);
  if (type.kind === "list" && Array.isArray(value))
    return value.map((item) => pruned(type.of.type, item, keys));
  if (type.kind !== "struct" || !isRecord(value)) return value;
  const kept = Object.keys(type.fields).filter((key) => keys.has(key));
  return Object.fromEntries(kept.map((key) => [key, pruned(type.fields[key].type, value[key], keys)]));
}

/** What a recording knows of: a game may have gained types and fields since. */
class Vocabulary {
  /** The names of checksums. */
  readonly names = new Set([ENTITIES]);
  /** By type: the keys that occur inside the values of its fields. */
  readonly innerKeys = new Map<string, Set<string>>();

  constructor(recording: Recording) {
    // A synced type is described even if nothing ever had it.
    for (const [subject, fields] of Object.entries(recording.start.description)) {
      const type = /^the (?:component|resource) (\w+)$/.exec(subject)?.[1];
      if (type === undefined) continue;
      this.names.add(type);
      this.innerKeys.set(type, new Set(fields.match(/\w+(?=: )/g)));
    }
    for (let i = 0, entry; (entry = recording.entry(i)); i++) {
      if (entry[0] === START || entry[0] === TICK)
        for (const name of entry[3]) if (typeof name === "string") this.names.add(name);
      for (const [type, { fields }] of Object.entries(keyframeIn(entry) ?? {})) {
        if (!this.innerKeys.has(type)) this.innerKeys.set(type, new Set());
        collectKeys(Object.values(fields), this.innerKeys.get(type) as Set<string>);
      }
    }
  }
}

/** Compares a resimulated world with a recording's checksums, one tick after the other. */
export class Comparison {
  /** The types and fields that had values in the replay, and that the recording never had. */
  readonly ignored = new Set<string>();
  readonly #world: World;
  readonly #recording: Recording;
  readonly #ours: FieldSums;
  readonly #theirs = new Map<string, number>();
  readonly #names: string[] = [];
  #vocabulary: Vocabulary | undefined;

  constructor(world: World, recording: Recording) {
    this.#world = world;
    this.#recording = recording;
    this.#ours = new FieldSums(world);
  }

  /** The checksums that differ at the opening tick. */
  atStart(): string[] {
    const first = this.#recording.entry(0);
    return this.afterTick(first?.[0] === START ? first[3] : []);
  }

  /** The checksums that differ after a tick whose entry has `changes`, the most telling first. */
  afterTick(changes: SumChanges = []): string[] {
    const changed = new Set<string>();
    for (let i = 0; i < changes.length; i += 2) {
      const key = changes[i];
      if (typeof key === "string") this.#names.push(key);
      const name = typeof key === "string" ? key : this.#names[key];
      this.#theirs.set(name, changes[i + 1] as number);
      changed.add(name);
    }
    this.#ours.update((name) => changed.add(name));
    const names = [...changed].filter((name) => this.#differs(name));
    // Where entities have come or gone, that is the news, and not each of their fields.
    const telling = names.filter((name) => !name.includes(".") || !names.includes(name.split(".")[0]));
    const rank = (name: string): number => (name === ENTITIES ? 2 : name.includes(".") ? 0 : 1);
    return telling.sort((x, y) => rank(x) - rank(y) || (x < y ? -1 : 1));
  }

  /** Every checksum of the recording at the last tick that was compared, for `goTo`. */
  get sums(): SumChanges {
    return this.#names.flatMap((name) => [name, this.#theirs.get(name) ?? 0]);
  }

  /** Goes on from another tick, at which the recording had `sums`. */
  goTo(sums: SumChanges): void {
    this.#names.length = 0;
    this.#theirs.clear();
    for (let i = 0; i < sums.length; i += 2) {
      this.#names.push(sums[i] as string);
      this.#theirs.set(sums[i] as string, sums[i + 1] as number);
    }
  }

  /** Whether the recording knows of a type. */
  readonly had = (type: string): boolean => this.#known.names.has(type);

  /** Reading the whole file is put off until something differs. */
  get #known(): Vocabulary {
    return (this.#vocabulary ??= new Vocabulary(this.#recording));
  }

  #differs(name: string): boolean {
    const recorded = this.#theirs.get(name) ?? 0;
    if ((this.#ours.values.get(name) ?? 0) === recorded) return false;
    const { names, innerKeys } = this.#known;
    const [type, key] = name.split(".");
    if (!names.has(name)) {
      this.ignored.add(names.has(type) ? name : type);
      return false;
    }
    const store = this.#world.storage.named(type);
    const [k, keys] = [store?.layout.keys.indexOf(key) ?? -1, innerKeys.get(type)];
    if (store === undefined || k < 0 || keys === undefined) return true;
    return sumOf(this.#world, store, k, (value) => pruned(store.layout.types[k], value, keys)) !== recorded;
  }
}
