/** Counted from 1. A column is a code point, so a tab is one. CRLF, LF and a lone CR each end a line. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

/** What is wrong and what to do about it. The message does not repeat the place. */
export interface Problem extends Place {
  readonly message: string;
}

/** A value as RON or JSON wrote it, and the place where it starts. */
export type DataNode = Place &
  // `None` or `null`. `Some(x)` is the node of `x`.
  (
    | { kind: "none" }
    | { kind: "boolean"; value: boolean }
    // May be infinite or NaN.
    | { kind: "number"; value: number }
    // A string of any form, or a char.
    | { kind: "string"; value: string }
    // A bare identifier, such as the enum variant `fire`.
    | { kind: "name"; value: string }
    // `[a, b]`, or the tuples `(a, b)`, `Variant(a, b)` and `()`.
    | { kind: "list"; name?: string; tuple: boolean; items: DataNode[] }
    // A struct, whose keys are names, or a map in braces. Repeated keys are kept.
    | { kind: "record"; name?: string; map: boolean; entries: { key: DataNode; value: DataNode }[] }
  );

/** A text is valid only if `problems` is empty: beside a problem, `root` is a best guess. */
export interface Parsed {
  /** Undefined if, and only if, a syntax error stopped the read. */
  readonly root: DataNode | undefined;
  /** In the order of the text. */
  readonly problems: Problem[];
}
