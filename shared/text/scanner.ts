import type { Place, Problem } from "./data-node.ts";

/** Unwinds a read that cannot go on. Its cause is already among the scanner's problems. */
export class ReadStopped extends Error {}

/** A position in a text that knows its line and column, and collects the problems found on the way. */
export class Scanner {
  readonly text: string;
  readonly problems: Problem[] = [];
  /** The brackets that are open here, outermost first. */
  readonly open: { readonly bracket: string; readonly place: Place }[] = [];
  #index = 0;
  #line = 1;
  #column = 1;

  constructor(text: string) {
    this.text = text;
  }

  get index(): number {
    return this.#index;
  }

  place(): Place {
    return { line: this.#line, column: this.#column };
  }

  /** The next code point, or "" at the end. */
  peek(): string {
    const code = this.text.codePointAt(this.#index);
    return code === undefined ? "" : String.fromCodePoint(code);
  }

  /** Moves past the next code point and returns it. */
  next(): string {
    const character = this.peek();
    this.#index += character.length;
    if (character === "\n" || (character === "\r" && !this.at("\n"))) {
      this.#line++;
      this.#column = 1;
    } else if (character !== "" && character !== "\r") {
      this.#column++;
    }
    return character;
  }

  at(literal: string): boolean {
    return this.text.startsWith(literal, this.#index);
  }

  /** What a sticky pattern matches here, or "". */
  match(pattern: RegExp): string {
    pattern.lastIndex = this.#index;
    return pattern.exec(this.text)?.[0] ?? "";
  }

  /** Moves past `literal` if it comes next. */
  skip(literal: string): boolean {
    if (!this.at(literal)) return false;
    const end = this.#index + literal.length;
    while (this.#index < end) this.next();
    return true;
  }

  /** Moves past what a sticky pattern matches here, and returns it. */
  take(pattern: RegExp): string {
    const found = this.match(pattern);
    this.skip(found);
    return found;
  }

  /** Takes a pattern for as long as it matches. A `*` in the pattern could overflow the engine's stack. */
  takeAll(pattern: RegExp): string {
    const start = this.#index;
    while (this.take(pattern) !== "");
    return this.text.slice(start, this.#index);
  }

  /** Runs `look`, then forgets what it read and reported. */
  lookAhead<T>(look: () => T): T {
    const saved = [this.#index, this.#line, this.#column, this.problems.length];
    const seen = look();
    [this.#index, this.#line, this.#column, this.problems.length] = saved;
    return seen;
  }

  /** Records a problem that the read can go on from. */
  report(place: Place, message: string): void {
    this.problems.push({ line: place.line, column: place.column, message });
  }

  /** Records a problem and ends the read. */
  stop(place: Place, message: string): never {
    this.report(place, message);
    throw new ReadStopped(message);
  }
}
