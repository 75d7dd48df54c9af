import { show, suggest } from "./suggest.ts";

/** Advice for an option that belongs somewhere else, by its name. */
type Hints = Readonly<Record<string, string>>;

const given = new Set<string>();

export function warn(message: string): void {
  // eslint-disable-next-line no-restricted-globals -- Output only, and a bare JavaScript shell may have no console.
  (globalThis as { console?: { warn?(text: string): void } }).console?.warn?.(message);
}

/**
 * Warns once of each key that `known` lacks. It does not throw, because programs of the first release could pass any key.
 * The type makes `known` list every key of `T`.
 */
export function warnOfUnknown<T extends object>(
  role: string,
  options: T | undefined,
  known: Readonly<Record<keyof NoInfer<T>, 1>>,
  hints: Hints = {},
): void {
  for (const key of Object.keys(options ?? {})) {
    if (Object.hasOwn(known, key)) continue;
    const advice = Object.hasOwn(hints, key) ? `; ${hints[key]}` : suggest(key, Object.keys(known));
    const message = `the unknown ${role} ${show(key)} is ignored${advice}`;
    if (!given.has(message)) warn(message);
    given.add(message);
  }
}
