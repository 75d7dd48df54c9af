import { show, suggest } from "../../text/suggest.ts";

/** Thrown when a value does not fit its field. The message starts with the path, such as `Health.current`. */
export class FieldError extends Error {
  override readonly name = "FieldError";
  readonly path: readonly (string | number)[];
  readonly problem: string;

  constructor(problem: string, path: readonly (string | number)[] = []) {
    const where = path.map((step, i) => (typeof step === "number" ? `[${step}]` : i ? `.${step}` : step));
    super(path.length > 0 ? `${where.join("")}: ${problem}` : problem);
    this.path = path;
    this.problem = problem;
  }
}

/** Puts `steps` in front of a field error's path. Other errors pass unchanged. */
export function within(error: unknown, ...steps: (string | number)[]): unknown {
  return error instanceof FieldError ? new FieldError(error.problem, [...steps, ...error.path]) : error;
}

/** Returns the message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Reports that a system, an observer or a rune threw. `cause` is the original error. */
export class SystemError extends Error {
  override readonly name = "SystemError";
  /** The name of the system, observer or rune that threw. */
  readonly system: string;
  readonly tick: number;

  constructor(role: string, system: string, tick: number, cause: unknown) {
    super(`${role} "${system}" failed at tick ${tick}: ${messageOf(cause)}`, { cause });
    this.system = system;
    this.tick = tick;
  }
}

/** A chain of hooks, observers, one-shot systems or commands that would not end. It undoes the whole chain. */
export class RunawayError extends SystemError {}

/** A misspelt option would otherwise be ignored in silence. */
export function checkKeys(role: string, options: object, known: readonly string[]): void {
  if (typeof options !== "object")
    throw new Error(`expected an object with each ${role}, got ${show(options)}`);
  for (const key of Object.keys(options))
    if (!known.includes(key)) throw new Error(`unknown ${role} ${show(key)}${suggest(key, known)}`);
}
