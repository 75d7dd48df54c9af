import { show, suggest } from "../../text/suggest.ts";
import { FieldError } from "./errors.ts";
import type { Path } from "./conform.ts";
import { isRecord, sameData } from "./plain-data.ts";

/** Reads `a.b[2].c`. A leading dot is allowed, and the empty path is the whole value. */
export function parsePath(text: string): Path {
  if (typeof text !== "string") throw new FieldError(`expected a path such as "a.b[2].c", got ${show(text)}`);
  const step = /(?:^|\.)([^.[\]]+)|\[(\d+)\]/y;
  const path: (string | number)[] = [];
  while (step.lastIndex < text.length) {
    const match = step.exec(text);
    if (match === null) throw new FieldError(`expected a path such as "a.b[2].c", got ${show(text)}`);
    path.push(match[1] ?? Number(match[2]));
  }
  return path;
}

/** One step down, and only ever to a value's own data. */
function stepInto(value: unknown, path: Path, depth: number): unknown {
  const step = path[depth];
  let problem: string;
  if (typeof step === "number") {
    if (!Array.isArray(value)) problem = `is ${show(value)}, not a list`;
    else if (step < value.length) return value[step];
    else problem = `has no item ${step}; its length is ${value.length}`;
  } else {
    const keys = isRecord(value) ? Object.keys(value).filter((key) => key !== "__proto__") : [];
    if (keys.includes(step)) return (value as Record<string, unknown>)[step];
    problem = `unknown field ${show(step)}${suggest(step, keys)}`;
  }
  throw new FieldError(problem, path.slice(0, depth));
}

export function valueAt(value: unknown, path: Path): unknown {
  return path.reduce((inner, _, depth) => stepInto(inner, path, depth), value);
}

/** A copy of `value` with `leaf` at `path`, which must lead somewhere already. */
export function withValueAt(value: unknown, path: Path, leaf: unknown, depth = 0): unknown {
  if (depth === path.length) return leaf;
  const inner = withValueAt(stepInto(value, path, depth), path, leaf, depth + 1);
  return Array.isArray(value)
    ? value.map((item, i) => (i === path[depth] ? inner : item))
    : { ...(value as object), [path[depth]]: inner };
}

/** The paths at which two values differ. Lists of unequal length differ as a whole. */
export function differences(a: unknown, b: unknown, path = ""): string[] {
  if (sameData(a, b)) return [];
  if (Array.isArray(a) && Array.isArray(b) && a.length === b.length)
    return a.flatMap((item, i) => differences(item, b[i], `${path}[${i}]`));
  if (!isRecord(a) || !isRecord(b)) return [path];
  const own = (record: Record<string, unknown>, key: string): unknown =>
    Object.hasOwn(record, key) ? record[key] : undefined;
  return Object.keys({ ...a, ...b }).flatMap((key) =>
    differences(own(a, key), own(b, key), path ? `${path}.${key}` : key),
  );
}
