// `npx` and `npm start` run a command through `sh -c`, and pass a signal to that shell alone. Where `sh` is dash,
// the shell dies and the server hears nothing. So the server looks whether its launcher is still there.

import { readFileSync } from "node:fs";

const CHECK_MS = 250;
/** With these, a command is meant to outlive its shell. */
const DETACHES = /(?<![&<>|])&(?![&>])|\b(nohup|setsid)\b/;

/** Undefined where there is no `/proc`, or no such process. */
function procFile(pid: number, name: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "utf8");
  } catch {
    return undefined;
  }
}

const parentOf = (pid: number): string | undefined => procFile(pid, "status")?.match(/^PPid:\s*(\d+)/m)?.[1];

/** The command line that a process runs as `sh -c`, if it is such a shell. */
function shellCommandOf(pid: number): string | undefined {
  const [program, flag, command] = procFile(pid, "cmdline")?.split("\0") ?? [];
  return flag === "-c" && /(^|\/)(ba|da|a|z|k)?sh$/.test(program) ? command : undefined;
}

/**
 * Calls `onGone` once, when the npm or the `sh -c` that runs this process in its foreground has ended.
 * A server that was started in any other way, such as under `nohup`, may outlive its parent.
 */
export function watchLauncher(onGone: () => void): void {
  const parent = process.ppid;
  const script = process.env.npm_lifecycle_script ?? "";
  const byNpm = /\brollcast\b|\bserve\b/.test(script);
  const shell = shellCommandOf(parent);
  if ((!byNpm && shell === undefined) || DETACHES.test(shell ?? script)) return;
  // An npm that is killed leaves its shell behind.
  const npm = byNpm && shell !== undefined ? parentOf(parent) : undefined;
  const timer = setInterval(() => {
    if (process.ppid === parent && (npm === undefined || parentOf(parent) === npm)) return;
    clearInterval(timer);
    onGone();
  }, CHECK_MS).unref();
}
