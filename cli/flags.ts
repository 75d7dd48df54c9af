import { InvalidArgumentError } from "commander";

/** Parses a flag that takes a number from `min` to `max`. */
export function number(min: number, max = Infinity): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (Number.isFinite(value) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(
      `Expected a number ${max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`}.`,
    );
  };
}

export function wholeNumber(min: number, max = Infinity): (text: string) => number {
  return (text) => {
    const value = number(min, max)(text);
    if (Number.isSafeInteger(value)) return value;
    throw new InvalidArgumentError("Expected a whole number.");
  };
}

/** Collects a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Reads the environment variable of a flag that takes no value. */
export function onOrOff(name: string, text: string): boolean {
  if (/^(1|true)$/i.test(text)) return true;
  if (/^(0|false|)$/i.test(text)) return false;
  throw new Error(`${name} is true, false, 1 or 0, got ${JSON.stringify(text)}`);
}
