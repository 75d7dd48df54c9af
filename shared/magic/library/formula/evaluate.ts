import { clamp, pow } from "../../../math/math.ts";
import type { Formula, Member } from "./parse.ts";

/** No step of a formula goes past this, so no result is infinite. */
export const BOUND = 1e15;

/** What a formula can ask. */
export interface Facts {
  value(name: string): number;
  /** `argument` is the number in its brackets, if it has one. */
  member(member: Member, argument: number): number;
  /** From 0 up to 1. */
  random(): number;
}

interface Operation {
  /** The fewest and the most arguments. */
  readonly takes: readonly [number, number];
  apply(...values: number[]): number | boolean;
}

const fixed = (apply: Operation["apply"]): Operation => ({ takes: [apply.length, apply.length], apply });

/** Counted from 1. Past either end of the list, it is the item at that end. */
export function itemAt<T>(items: readonly T[], position: number): T {
  return items[clamp(Math.floor(position), 1, items.length) - 1];
}

/** What `random` gives here is its middle. `evaluate` rolls it. */
export const OPERATIONS: ReadonlyMap<string, Operation> = new Map<string, Operation>([
  ["+", fixed((a, b) => a + b)],
  ["-", fixed((a, b) => a - b)],
  ["*", fixed((a, b) => a * b)],
  ["/", fixed((a, b) => (b === 0 ? NaN : a / b))],
  ["%", fixed((a, b) => a % b)],
  ["neg", fixed((a) => -a)],
  ["<", fixed((a, b) => a < b)],
  ["<=", fixed((a, b) => a <= b)],
  [">", fixed((a, b) => a > b)],
  [">=", fixed((a, b) => a >= b)],
  ["==", fixed((a, b) => a === b)],
  ["!=", fixed((a, b) => a !== b)],
  ["and", fixed((a, b) => a !== 0 && b !== 0)],
  ["or", fixed((a, b) => a !== 0 || b !== 0)],
  ["not", fixed((a) => a === 0)],
  ["if", fixed((test, a, b) => (test !== 0 ? a : b))],
  ["min", { takes: [2, Infinity], apply: Math.min }],
  ["max", { takes: [2, Infinity], apply: Math.max }],
  ["clamp", fixed((value, low, high) => Math.min(high, Math.max(low, value)))],
  ["lerp", fixed((from, to, share) => from + (to - from) * clamp(share, 0, 1))],
  ["pick", { takes: [2, Infinity], apply: (position, ...items) => itemAt(items, position) }],
  ["random", fixed((low, high) => (low + high) / 2)],
  ["floor", fixed(Math.floor)],
  ["ceil", fixed(Math.ceil)],
  ["round", fixed(Math.round)],
  ["abs", fixed(Math.abs)],
  ["sqrt", fixed(Math.sqrt)],
  ["pow", fixed(pow)],
]);

/** As it comes out, which may not be finite. */
export function operate(name: string, values: readonly number[]): number {
  return Number(OPERATIONS.get(name)?.apply(...values));
}

const bounded = (value: number): number => (Number.isNaN(value) ? 0 : clamp(value, -BOUND, BOUND) + 0);

/** It never throws. A step that has no result, such as a division by zero, gives 0. True is 1, and false is 0. */
export function evaluate(formula: Formula, facts: Facts): number {
  switch (formula.kind) {
    case "number":
      return formula.value;
    case "name":
      return bounded(facts.value(formula.name));
    case "levels":
      return evaluate(itemAt(formula.args, facts.value("level")), facts);
    case "member":
      return bounded(facts.member(formula, formula.args.length > 0 ? evaluate(formula.args[0], facts) : 0));
    case "call": {
      const values = formula.args.map((inner) => evaluate(inner, facts));
      if (formula.name === "random") return bounded(operate("lerp", [...values, facts.random()]));
      return bounded(operate(formula.name, values));
    }
  }
}

/** For a spell that nobody casts: all is 0 but the level. */
export function factsAtLevel(level: number): Facts {
  return { value: (name) => (name === "level" ? level : 0), member: () => 0, random: () => 0.5 };
}
