import { pino } from "pino";

type Write = (fields: Record<string, unknown>, message: string) => void;

/** The logger that a server writes to. You can pass a pino logger. */
export interface Log {
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}

export interface LogOptions {
  /** `auto` is text on a terminal, and JSON anywhere else. */
  readonly format?: "auto" | "text" | "json";
  readonly level?: "info" | "warn" | "error" | "silent";
  readonly stream?: { readonly isTTY?: boolean; write(line: string): unknown };
}

/** What could end a line, steer a terminal, or turn the direction of the text. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** The escapes are JSON's, so a line of JSON keeps its meaning. */
export function inert(text: string): string {
  return text.replace(UNSAFE, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Only an entry starts at the margin, so no text in one can pass for another. */
function asText(json: string): string {
  const { time, level, msg = "", err, ...fields } = JSON.parse(json);
  const pairs = Object.entries(fields).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  const [first, ...more] = String(msg).split("\n");
  const frames = String(err?.stack ?? "")
    .split("\n")
    .filter((line) => /^\s+at |^caused by: /.test(line));
  const head = `${time.slice(11, 23)} ${level.padEnd(5)} ${first}${pairs.length > 0 ? " " : ""}${pairs.join("")}`;
  return [head, ...[...more, ...frames].map((line) => `    ${line}`)].map(inert).join("\n");
}

/** One entry a line, to standard error unless told otherwise. */
export function createLog({
  format = "auto",
  level = "info",
  stream = process.stderr,
}: LogOptions = {}): Log {
  const text = format === "text" || (format === "auto" && stream.isTTY === true);
  return pino(
    {
      level,
      base: text ? null : { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: (line) => void stream.write(`${text ? asText(line) : inert(line.trimEnd())}\n`) },
  );
}
