import assert from "node:assert/strict";
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { nodeCommand } from "../loadtest/load/child.ts";
import type { Report } from "../loadtest/load/report.ts";

const MAIN = join(import.meta.dirname, "../cli/main.ts");
export const PATIENCE_MS = 180_000;

const started: ChildProcess[] = [];
const folders: string[] = [];
const closers: (() => unknown)[] = [];

export function scratchFolder(): string {
  folders.push(mkdtempSync(join(tmpdir(), "rollcast-test-")));
  return folders.at(-1)!;
}

/** For `cleanUp` to call, the last first. */
export function later(close: () => unknown) {
  closers.push(close);
}

export async function cleanUp() {
  for (const close of closers.splice(0).reverse()) await close();
  for (const child of started.splice(0)) child.kill("SIGKILL");
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

export async function until(condition: () => unknown) {
  for (const end = Date.now() + PATIENCE_MS; !(await condition()); await sleep(10))
    assert.ok(Date.now() < end, `still false: ${condition}`);
}

/** For a program that cannot be given port 0. */
export async function freePort(): Promise<number> {
  const probe = createServer();
  await once(probe.listen(0, "127.0.0.1"), "listening");
  const { port } = probe.address() as any;
  await once(probe.close(), "close");
  return port;
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // A container may have nothing that collects orphans, and then a dead one stays listed.
    return !existsSync("/proc") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

/** Runs `rollcast` in a process group of its own, as a shell would. */
export function rollcast(args: string[], env: Record<string, string> = {}) {
  const [node, ...rest] = nodeCommand(MAIN, ...args);
  const child = spawn(node, rest, { env: { ...process.env, ...env }, detached: true });
  started.push(child);
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (data) => (output.stdout += data));
  child.stderr.on("data", (data) => (output.stderr += data));
  return {
    child,
    output,
    ctrlC: () => process.kill(-child.pid!, "SIGINT"),
    async says(pattern: RegExp) {
      await until(() => pattern.test(output.stderr) || child.exitCode !== null);
      assert.match(output.stderr, pattern);
      return pattern.exec(output.stderr)!;
    },
    ended: once(child, "close").then(([code]) => ({
      code: code as number,
      ...output,
      report(): Report {
        assert.notEqual(output.stdout, "", output.stderr);
        return JSON.parse(output.stdout);
      },
    })),
  };
}

/** `rollcast serve` on a free port, once it listens. */
export async function serving(args: string[] = [], env: Record<string, string> = {}) {
  const run = rollcast(["serve", "--port", "0", ...args], env);
  const [, address] = await run.says(/(?<!inspector) is at http:\/\/([\d.:]+)/);
  const admin = args.includes("--admin") ? (await run.says(/inspector is at ([^"]+)/))[1] : "";
  return { ...run, url: `http://${address}`, endpoint: `ws://${address}`, admin };
}
