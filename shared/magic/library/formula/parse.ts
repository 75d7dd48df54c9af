// A formula, loosest first:  or,  and,  not,  < <= > >= == !=,  + -,  * / %,  a leading -,  and then one of
//   12.5   (a + b)   [40, 60, 80]   level   min(a, b)   target.health   target.has('burn')   caster.enemies(5)

import { show } from "../../../game/plugin-tools.ts";

export const LONGEST_FORMULA = 1000;
export const DEEPEST_FORMULA = 32;

/** `at` counts characters from the start of the text. An operator is a call, and "neg" is the leading minus. */
export type Formula =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "levels"; readonly args: readonly Formula[] }
  | { readonly kind: "name"; readonly name: string; readonly at: number }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Formula[]; readonly at: number }
  | Member;

export interface Member {
  readonly kind: "member";
  readonly who: string;
  readonly name: string;
  /** What stands in its brackets: a quoted word, or else a number in `args`. */
  readonly word?: string;
  readonly args: readonly Formula[];
  readonly at: number;
  readonly nameAt: number;
}

export class FormulaError extends Error {
  readonly at: number;

  constructor(message: string, at: number) {
    super(message);
    this.at = at;
  }
}

export const OPERATORS: readonly (readonly string[])[] = [
  ["or"],
  ["and"],
  ["not"],
  ["<", "<=", ">", ">=", "==", "!="],
  ["+", "-"],
  ["*", "/", "%"],
  ["neg"],
];
const [NOT, COMPARISON, NEGATION] = [2, 3, 6];
export const KEYWORDS = ["and", "or", "not", "neg", "true", "false"];

const TOKEN = /\s*(\d+(?:\.\d+)?|[A-Za-z_]\w*|'[^']*'|[<>=!]=|&&|\|\||[^]|$)/uy;
const HINTS = new Map([
  ["&&", 'write "and"'],
  ["||", 'write "or"'],
  ["!", 'write "not"'],
  ["=", 'write "==" to compare'],
  ["'", "close the quote"],
  ['"', "put a word in single quotes"],
  [".", "write a fraction as 0.5"],
  ["?", "write if(condition, a, b)"],
  ["^", "write pow(a, b)"],
]);

class Parser {
  readonly #text: string;
  #token = "";
  #at = 0;
  #depth = 0;

  constructor(text: string) {
    this.#text = text;
    this.#take();
  }

  whole(): Formula {
    const formula = this.#operation(0);
    if (this.#token !== "") throw this.#unexpected("an operator");
    return formula;
  }

  /** Gives the present token, and reads the next. */
  #take(): string {
    const taken = this.#token;
    TOKEN.lastIndex = this.#at + taken.length;
    this.#token = TOKEN.exec(this.#text)?.[1] ?? "";
    this.#at = TOKEN.lastIndex - this.#token.length;
    return taken;
  }

  #takes(token: string): boolean {
    return this.#token === token && this.#take() === token;
  }

  #expect(token: string): void {
    if (!this.#takes(token)) throw this.#unexpected(show(token));
  }

  #unexpected(wanted: string): FormulaError {
    const hint = HINTS.get(this.#token);
    const got = this.#token === "" ? "the end of the formula" : show(this.#token);
    return new FormulaError(`expected ${wanted}, got ${got}${hint ? `; ${hint}` : ""}`, this.#at);
  }

  #inner(rank = 0): Formula {
    if (++this.#depth > DEEPEST_FORMULA)
      throw new FormulaError(`a formula nests at most ${DEEPEST_FORMULA} deep`, this.#at);
    const formula = this.#operation(rank);
    this.#depth--;
    return formula;
  }

  #operation(rank: number): Formula {
    if (rank === OPERATORS.length) return this.#value();
    if (rank === NOT || rank === NEGATION) {
      const at = this.#at;
      if (!this.#takes(rank === NOT ? "not" : "-")) return this.#operation(rank + 1);
      return { kind: "call", name: OPERATORS[rank][0], args: [this.#inner(rank)], at };
    }
    let left = this.#operation(rank + 1);
    for (let count = 0; OPERATORS[rank].includes(this.#token); count++) {
      const at = this.#at;
      if (rank === COMPARISON && count > 0) throw new FormulaError('join two comparisons with "and"', at);
      left = { kind: "call", name: this.#take(), args: [left, this.#operation(rank + 1)], at };
    }
    return left;
  }

  #list(end: string): Formula[] {
    const items = [this.#inner()];
    while (this.#takes(",")) items.push(this.#inner());
    this.#expect(end);
    return items;
  }

  #name(): string {
    if (!/^[A-Za-z_]/.test(this.#token) || KEYWORDS.includes(this.#token))
      throw this.#unexpected("a number or a name");
    return this.#take();
  }

  #value(): Formula {
    const at = this.#at;
    if (/^\d/.test(this.#token)) return { kind: "number", value: Number(this.#take()) };
    if (this.#takes("true")) return { kind: "number", value: 1 };
    if (this.#takes("false")) return { kind: "number", value: 0 };
    if (this.#takes("[")) return { kind: "levels", args: this.#list("]") };
    if (this.#takes("(")) {
      const inner = this.#inner();
      this.#expect(")");
      return inner;
    }
    const name = this.#name();
    if (this.#takes("(")) return { kind: "call", name, args: this.#takes(")") ? [] : this.#list(")"), at };
    return this.#takes(".") ? this.#member(name, at) : { kind: "name", name, at };
  }

  #member(who: string, at: number): Member {
    const nameAt = this.#at;
    const member = { kind: "member", who, name: this.#name(), args: [], at, nameAt } as const;
    if (!this.#takes("(")) return member;
    if (!/^'[^]*'$/.test(this.#token)) return { ...member, args: this.#list(")") };
    const word = this.#take().slice(1, -1);
    this.#expect(")");
    return { ...member, word };
  }
}

/** Throws a `FormulaError`, and nothing else, whatever the text. */
export function parseFormula(text: string): Formula {
  if (text.length > LONGEST_FORMULA)
    throw new FormulaError(`a formula has at most ${LONGEST_FORMULA} characters`, LONGEST_FORMULA);
  return new Parser(text).whole();
}

/** The formula and all that is inside it. */
export function partsOf(formula: Formula, into: Formula[] = []): Formula[] {
  into.push(formula);
  if ("args" in formula) for (const inner of formula.args) partsOf(inner, into);
  return into;
}
