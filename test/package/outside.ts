import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";

export const CHECKOUT = join(import.meta.dirname, "../..");

/** A new user's shell: none of what `npm run` and Mocha set for this checkout. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_OPTIONS|INIT_CWD)/.test(name),
    ),
  ),
  PATH: process.env
    .PATH!.split(":")
    .filter((folder) => !folder.endsWith("node_modules/.bin"))
    .join(":"),
};

/** A folder outside the checkout, which goes when the suite ends. */
export function outside(): string {
  const folder = mkdtempSync(join(tmpdir(), "rollcast-outside-"));
  after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function put(folder: string, files: Record<string, string>) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

export async function run(cwd: string, program: string, ...args: string[]) {
  const done = promisify(execFile)(program, args, { cwd, env, timeout: 600_000, maxBuffer: 2 ** 26 });
  return (await done.catch(({ stdout, message }) => assert.fail(`${message}\n${stdout}`))).stdout;
}

/** Starts a server by a command, runs `use` against it, and stops all that the command started. */
export async function withServer(
  cwd: string,
  [program, ...args]: string[],
  use: (port: number, output: () => string) => Promise<void>,
) {
  const child = spawn(program, [...args, "--port", "0"], { cwd, env, detached: true });
  const closed = once(child, "close");
  let output = "";
  try {
    const port = await new Promise<number>((resolve, reject) => {
      const read = (chunk) => {
        const found = /http:\/\/127\.0\.0\.1:(\d+)/.exec((output += chunk));
        if (found) resolve(Number(found[1]));
      };
      for (const stream of [child.stdout, child.stderr]) stream.on("data", read);
      void closed.then(() => reject(new Error(`the server ended:\n${output}`)));
    });
    await use(port, () => output);
  } finally {
    if (child.exitCode === null) process.kill(-child.pid!, "SIGKILL");
    await closed;
  }
}
