// MessagePack for plain data with any keys. msgpackr reads an object's "constructor", "toJSON" and
// "hasOwnProperty" as if they were methods, and renames "__proto__". A Map has none of those problems, and
// is written as the same bytes, so objects pass through msgpackr as Maps in both directions.

import { Packr } from "msgpackr";
import { isRecord } from "../ecs/fields/plain-data.ts";

const packr = new Packr({ useRecords: false, mapsAsObjects: false, int64AsType: "number" });

/** `list` with each object in it converted. It is copied only if one changes. */
function convertItems(list: readonly unknown[], convert: (item: unknown) => unknown): readonly unknown[] {
  let copy: unknown[] | undefined;
  for (let i = 0; i < list.length; i++) {
    const item = typeof list[i] === "object" ? convert(list[i]) : list[i];
    if (!Object.is(item, list[i])) (copy ??= [...list])[i] = item;
  }
  return copy ?? list;
}

/** As in JSON, a key whose value is undefined is left out. */
function toMaps(value: unknown): unknown {
  if (Array.isArray(value)) return convertItems(value, toMaps);
  if (!isRecord(value)) return value;
  const map = new Map<string, unknown>();
  for (const key of Object.keys(value)) if (value[key] !== undefined) map.set(key, toMaps(value[key]));
  return map;
}

function toObjects(value: unknown): unknown {
  if (Array.isArray(value)) return convertItems(value, toObjects);
  if (!(value instanceof Map)) return value;
  // Unlike an assignment, `fromEntries` makes "__proto__" an ordinary key.
  return Object.fromEntries(
    Array.from(value, ([key, item]) => {
      if (typeof key === "object" && key !== null) throw new Error("a key is a list or an object");
      return [key, toObjects(item)];
    }),
  );
}

/** The result is a view of the packer's buffer. Copy it to keep it. */
export function packPlain(value: unknown): Uint8Array {
  return packr.pack(toMaps(value));
}

/** Throws if the bytes are not one MessagePack value. It believes lengths, so scan a client's bytes first. */
export function unpackPlain(bytes: Uint8Array): unknown {
  return toObjects(packr.unpack(bytes));
}
