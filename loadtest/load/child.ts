// Calls to a child process, as lines of JSON on a pipe of their own. Node's IPC channel is not used, because
// Colyseus writes to it when `@pm2/io` is installed. The child ends when the pipe closes, which the system
// sees to however the parent ends.

import { type ChildProcess, spawn } from "node:child_process";
import { Socket } from "node:net";
import { createInterface } from "node:readline";
import { messageOf } from "../../shared/ecs/fields/errors.ts";

const PIPE_FD = 3;
const ANSWER_MS = 120_000;
const EXIT_MS = 5000;

export type Methods<T> = { [K in keyof T]: (argument: never) => unknown };
type Answer = { id: number; result?: unknown; error?: string };

const running = new Set<ChildProcess>();
process.on("exit", () => running.forEach((child) => child.kill("SIGKILL")));

function readLines<T>(pipe: Socket, take: (message: T) => void): void {
  // A broken pipe is followed by its close, which is what both sides act on.
  createInterface(pipe)
    .on("line", (line) => line.endsWith("}") && take(JSON.parse(line) as T))
    .on("error", () => {});
  pipe.on("error", () => {});
}

/** A process that runs `answerParent`. What it prints goes to standard error. */
export class Child<T extends Methods<T>> {
  readonly #name: string;
  readonly #process: ChildProcess;
  readonly #pipe: Socket;
  readonly #waiting = new Map<number, (answer: Omit<Answer, "id">) => void>();
  readonly #exited: Promise<void>;
  #gone: string | undefined;
  #calls = 0;

  constructor(name: string, [program, ...args]: readonly string[]) {
    const child = (this.#process = spawn(program, args, { stdio: ["ignore", 2, 2, "pipe"] }));
    this.#name = name;
    this.#pipe = child.stdio[PIPE_FD] as Socket;
    running.add(child);
    readLines<Answer>(this.#pipe, (answer) => this.#waiting.get(answer.id)?.(answer));
    this.#exited = new Promise((resolve) => {
      const end = (how: string): void => {
        running.delete(child);
        this.#gone ??= `${name} ${how}`;
        for (const settle of this.#waiting.values()) settle({ error: this.#gone });
        resolve();
      };
      child.on("error", (error) => end(`could not start: ${error.message}`));
      child.on("close", (code, signal) => end(`ended with ${signal ?? `exit code ${code}`}`));
    });
  }

  /** Rejects if the method throws, the process ends, or it hangs. */
  call<K extends keyof T>(method: K, ...argument: Parameters<T[K]>): Promise<Awaited<ReturnType<T[K]>>> {
    if (this.#gone !== undefined) return Promise.reject(new Error(this.#gone));
    const id = ++this.#calls;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.#gone = `${this.#name} gave no answer in ${ANSWER_MS / 1000} s`;
        this.#process.kill("SIGKILL");
      }, ANSWER_MS);
      this.#waiting.set(id, ({ result, error }) => {
        clearTimeout(timer);
        this.#waiting.delete(id);
        if (error === undefined) resolve(result as Awaited<ReturnType<T[K]>>);
        else reject(new Error(error));
      });
      this.#pipe.write(`${JSON.stringify({ id, method, argument: argument[0] })}\n`);
    });
  }

  /** Ends the process as a crash would. */
  kill(): Promise<void> {
    this.#process.kill("SIGKILL");
    return this.#exited;
  }

  /** Resolves once the process is gone. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.#process.kill("SIGKILL"), EXIT_MS);
    this.#pipe.end();
    await this.#exited;
    clearTimeout(timer);
  }
}

/** The child's side. */
export function answerParent<T extends Methods<T>>(methods: T): void {
  const pipe = new Socket({ fd: PIPE_FD });
  // A terminal sends Ctrl-C to the whole group, and the parent still needs the last figures.
  process.on("SIGINT", () => {});
  pipe.on("close", () => process.exit(0));
  readLines<{ id: number; method: keyof T; argument: never }>(pipe, async ({ id, method, argument }) => {
    let answer: Answer;
    try {
      answer = { id, result: await methods[method](argument) };
    } catch (error) {
      answer = { id, error: messageOf(error) };
    }
    pipe.write(`${JSON.stringify(answer)}\n`);
  });
}

/** The command that runs `file` as this process was run, so that it works from source and when built. */
export function nodeCommand(file: string, ...args: string[]): string[] {
  const flags = process.execArgv.filter((flag) => !flag.startsWith("--inspect"));
  return [process.execPath, ...flags, file, ...args];
}
