import { BOUND, itemAt, operate } from "./evaluate.ts";
import { type Formula, FormulaError, type Member, OPERATORS } from "./parse.ts";

/** What is known before a cast. */
export interface Known {
  readonly level: number;
  member?(member: Member): number | undefined;
  /** Whether a step with no finite result throws a `FormulaError`. Otherwise it is left as it is written. */
  readonly strict?: boolean;
}

const numberOf = (value: number): Formula => ({ kind: "number", value });

/** Works out the parts of a formula that are known. */
export function fold(formula: Formula, known: Known): Formula {
  if (formula.kind === "number") return formula;
  if (formula.kind === "name") return formula.name === "level" ? numberOf(known.level) : formula;
  if (formula.kind === "levels") return fold(itemAt(formula.args, known.level), known);
  const { name, at } = formula;
  const first = formula.args.length > 0 ? fold(formula.args[0], known) : undefined;
  // The branch that is not taken may divide by zero: that is what the test is for.
  if (name === "if" && formula.kind === "call" && first?.kind === "number")
    return fold(formula.args[first.value !== 0 ? 1 : 2], known);
  const args = formula.args.map((inner, i) => (i === 0 && first ? first : fold(inner, known)));
  if (formula.kind === "member") {
    const value = args.length === 0 ? known.member?.(formula) : undefined;
    return value === undefined ? { ...formula, args } : numberOf(value);
  }
  const values = args.map((inner) => (inner.kind === "number" ? inner.value : NaN));
  if (known.strict && (name === "/" || name === "%") && values[1] === 0)
    throw new FormulaError("this divides by zero", at);
  if (name === "random" || values.some(Number.isNaN)) return { ...formula, args };
  const value = operate(name, values);
  if (Math.abs(value) <= BOUND) return numberOf(value);
  if (known.strict) throw new FormulaError("this has no finite result", at);
  return { ...formula, args };
}

/** With at most two decimals. */
export const numberText = (value: number): string => String(Math.round(value * 100) / 100 + 0);

/** For a player to read. */
export function formulaText(formula: Formula, outerRank = 0): string {
  if (formula.kind === "number") return String(Number(formula.value.toPrecision(4)));
  if (formula.kind === "name") return formula.name;
  const list = (): string => formula.args.map((inner) => formulaText(inner)).join(", ");
  if (formula.kind === "levels") return `[${list()}]`;
  if (formula.kind === "member") {
    const inside = formula.word ?? list();
    return `${formula.who}'s ${formula.name.replaceAll("_", " ")}${inside && ` (${inside})`}`;
  }
  const { name, args } = formula;
  const rank = OPERATORS.findIndex((names) => names.includes(name));
  if (rank < 0) return `${name}(${list()})`;
  const text =
    args.length === 1
      ? `${name === "neg" ? "-" : "not "}${formulaText(args[0], rank)}`
      : `${formulaText(args[0], rank)} ${name === "*" ? "×" : name} ${formulaText(args[1], rank + 1)}`;
  return rank < outerRank ? `(${text})` : text;
}
