import { accessSync, constants, createWriteStream, existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Matches } from "../host/matches.ts";
import type { Log } from "../log.ts";
import { Recorder } from "./recorder.ts";

/** How long a server that is stopping waits for a disk. */
const CLOSE_MS = 3000;
/** A recording holds the seed of secret rolls, and all that is hidden from players. */
const OWNER_ONLY = 0o600;

/** A match that is resumed gets a new file, perhaps in the second in which it got its last. */
function freeFile(stem: string): string {
  let file = `${stem}.rollcast`;
  for (let n = 2; existsSync(file); n++) file = `${stem}_${n}.rollcast`;
  return file;
}

/** Writes a file for each match that opens from now on. Throws if the folder cannot be written to. */
export function recordMatches(matches: Matches, folder: string, log: Log): { close(): Promise<void> } {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new Error(`cannot record to ${folder}: ${messageOf(error)}`, { cause: error });
  }
  const writing = new Set<Promise<void>>();
  matches.on("open", (match) => {
    const time = new Date().toISOString().replace(/:|\.\d+/g, "");
    const file = freeFile(join(folder, `${time}-${match.game.name}-${match.roomId.replace(/[^\w-]/g, "_")}`));
    const { done } = new Recorder(match, createWriteStream(file, { flags: "wx", mode: OWNER_ONLY }), log);
    log.info({ room: match.roomId, file }, "recording");
    writing.add(done);
    void done.then(() => writing.delete(done));
  });
  return {
    close: async () => void (await Promise.race([Promise.all(writing), sleep(CLOSE_MS, 0, { ref: false })])),
  };
}
