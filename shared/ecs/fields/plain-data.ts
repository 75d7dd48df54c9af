import { show } from "../../text/suggest.ts";
import { FieldError, within } from "./errors.ts";

const MAX_DEPTH = 128;
const LONE_SURROGATE = /\p{Surrogate}/gu;
const sealed = new WeakSet<object>();

/** Whether `value` is a plain object. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === "object" && value !== null && Object.prototype.toString.call(value) === "[object Object]"
  );
}

/** UTF-8 cannot carry half a surrogate pair, and what is stored must be what is sent. */
export function wellFormed(text: string): string {
  return text.replace(LONE_SURROGATE, "\ufffd");
}

/** Returns a deeply frozen copy of JSON-like data. Parts that it has frozen before are shared, not copied. */
export function sealData(value: unknown, depth = 0): unknown {
  if (value === null || typeof value === "boolean") return value;
  if (typeof value === "string") return wellFormed(value);
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  if (typeof value === "object" && sealed.has(value)) return value;
  if (depth > MAX_DEPTH) throw new FieldError(`nests deeper than ${MAX_DEPTH} levels`);
  const sealAt = (step: string | number, item: unknown): unknown => {
    try {
      return sealData(item, depth + 1);
    } catch (error) {
      throw depth < 8 ? within(error, step) : error;
    }
  };
  let copy: object;
  if (Array.isArray(value)) {
    copy = Array.from(value, (item, i) => sealAt(i, item));
  } else if (isRecord(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    const present = Object.entries(value).filter(([, item]) => item !== undefined);
    copy = Object.fromEntries(present.map(([key, item]) => [wellFormed(key), sealAt(key, item)]));
  } else {
    throw new FieldError(`expected plain data, got ${show(value)}`);
  }
  sealed.add(Object.freeze(copy));
  return copy;
}

/** Whether two pieces of plain data are deeply equal. */
export function sameData(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (Array.isArray(a) || Array.isArray(b)) {
    if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (!sameData(a[i], b[i])) return false;
    return true;
  }
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && sameData(a[key as keyof object], b[key as keyof object]))
  );
}
