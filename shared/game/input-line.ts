// Inputs wait in a line when several fall on one tick: on the client between two ticks, and on the server after
// a stall. One that presses or releases something gets a tick of its own. The others may be skipped.

import type { InputValues } from "./input.ts";

/** A longer line skips presses too, so that nobody plays late for long. Noise can look like a tap of an axis. */
const LONGEST_FOR_BUTTONS = 64;
const LONGEST_FOR_AXES = 12;
/** A number must move this far at once to count as a key, and not as a stick or a mouse. */
const KEY_STEP = 0.5;

/** One state of a player's input. */
export interface Input {
  readonly values: InputValues;
  /** The causes of the predicted spawns that it names, as in an `Order`. */
  readonly causes?: readonly string[];
}

const part = (value: unknown, key: string): unknown => (value as InputValues | null | undefined)?.[key];

/** The longest line in which `value`, between `before` and `after`, must not be skipped. */
function worth(rest: unknown, before: unknown, value: unknown, after: unknown): number {
  if (value === before) return 0;
  if (typeof value === "number" && typeof before === "number") {
    const isKey = before === (rest ?? 0) || value === (rest ?? 0) || value === -before;
    // A whole number that goes and comes back may be a set of buttons.
    const returns = after === before && Number.isInteger(value - before);
    return returns || (isKey && Math.abs(value - before) >= KEY_STEP) ? LONGEST_FOR_AXES : 0;
  }
  if (typeof value !== "object" || typeof before !== "object" || !value || !before)
    return LONGEST_FOR_BUTTONS;
  let most = 0;
  for (const key in { ...before, ...value })
    most = Math.max(most, worth(part(rest, key), part(before, key), part(value, key), part(after, key)));
  return most;
}

/** Whether `line[index]` needs a tick of its own, though more wait behind it. `before` came just before it. */
export function isPress(
  resting: InputValues,
  before: InputValues,
  line: readonly Input[],
  index: number,
  waiting = line.length,
): boolean {
  return waiting <= worth(resting, before, line[index].values, line[index + 1]?.values);
}

/** How many inputs `tick` takes from the front of `line`. The last of them applies. `held` applied before. */
export function inputsDue(
  resting: InputValues,
  held: InputValues,
  line: readonly (Input & { readonly due: number })[],
  tick: number,
): number {
  let due = 0;
  while (due < line.length && line[due].due <= tick) due++;
  // Only presses count towards the length of the line, since the others take no tick.
  const before = (i: number): InputValues => (i === 0 ? held : line[i - 1].values);
  let presses = 0;
  for (let i = 0; i < due - 1; i++) if (isPress(resting, before(i), line, i, 1)) presses++;
  for (let i = 0; presses > 0; i++) {
    if (isPress(resting, before(i), line, i, presses)) return i + 1;
    if (isPress(resting, before(i), line, i, 1)) presses--;
  }
  return due;
}
