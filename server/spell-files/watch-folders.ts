import { type FSWatcher, watch } from "chokidar";
import { statSync } from "node:fs";

/** A save is several events, and between them a file may be empty or absent. It also outlasts chokidar's throttle. */
const QUIET_MS = 100;
const CHECK_MS = 500;
const READY_MS = 2000;

/** It changes when the path comes to lead to another folder, or to none. */
function identityOf(path: string): string {
  try {
    const { dev, ino, birthtimeMs } = statSync(path);
    return `${dev} ${ino} ${birthtimeMs}`;
  } catch {
    return "";
  }
}

/**
 * Calls `onChange` after anything in `paths` may have changed, and once at the start. Resolves, once it is watching,
 * to a function that stops it.
 *
 * The system watches a folder and not its name, so one that is replaced falls silent. That is why each change
 * gets a new watcher, and why the paths themselves are polled.
 */
export async function watchFolders(
  paths: readonly string[],
  onChange: () => void,
  onError: (error: unknown) => void,
): Promise<() => Promise<void>> {
  let watcher: FSWatcher | undefined;
  let quiet: NodeJS.Timeout | undefined;
  let watched = "";
  let stopped = false;
  const identities = (): string => paths.map(identityOf).join();

  const restart = async (): Promise<void> => {
    await watcher?.close();
    if (stopped) return;
    watched = identities();
    const present = paths.filter(identityOf);
    const next = (watcher = present.length > 0 ? watch(present, { ignoreInitial: true }) : undefined);
    await new Promise<void>((resolve) => {
      if (next === undefined) return resolve();
      next.on("all", soon).on("raw", soon).on("error", onError).once("ready", resolve);
      // If a folder goes while chokidar reads it, "ready" may never come.
      setTimeout(resolve, READY_MS).unref();
    });
    // A save while the watcher was starting raised no event, so the files are read only now.
    if (!stopped) onChange();
  };
  let restarts = restart();
  function soon(): void {
    clearTimeout(quiet);
    quiet = setTimeout(() => (restarts = restarts.then(restart).catch(onError)), QUIET_MS);
  }

  await restarts;
  const poll = setInterval(() => identities() === watched || soon(), CHECK_MS);
  return async () => {
    stopped = true;
    clearInterval(poll);
    await restarts;
    await watcher?.close();
    clearTimeout(quiet);
  };
}
