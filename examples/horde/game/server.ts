// Keeps each player's progress in a file. No page gets this code. To use a database, replace `read` and `write`.

import { createHash } from "node:crypto";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { MatchPlayer } from "rollcast";
import type { GameServer } from "rollcast/server";
import { Progress, restore, Restored } from "./progress.ts";

const SAVE_SECONDS = 10;

const folder = (): string => process.env.HORDE_SAVES ?? "saves";
const fileOf = (user: string): string => join(folder(), `${user}.json`);

/** A file that cannot be read throws. The hook's error is logged, and the file is never written over. */
async function read(user: string): Promise<object> {
  try {
    return JSON.parse(await readFile(fileOf(user), "utf8"));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return {};
    throw new Error(`cannot read ${fileOf(user)}: ${(error as Error).message}`, { cause: error });
  }
}

async function write(user: string, progress: object): Promise<void> {
  await mkdir(folder(), { recursive: true });
  await writeFile(`${fileOf(user)}.new`, JSON.stringify(progress));
  await rename(`${fileOf(user)}.new`, fileOf(user));
}

const busy = new Map<string, Promise<unknown>>();

/** One user's reads and writes take turns, so that a player who comes straight back does not get the old file. */
function inTurn<Result>(user: string, work: () => Promise<Result>): Promise<Result> {
  const result = (busy.get(user) ?? Promise.resolve()).then(work, work);
  busy.set(user, result);
  return result.finally(() => busy.get(user) === result && busy.delete(user));
}

/** Bots and guests have none. */
const userOf = ({ auth }: MatchPlayer): string | undefined => (auth as { user?: string } | undefined)?.user;

async function save(player: MatchPlayer, progress: object | undefined): Promise<void> {
  const user = userOf(player);
  if (user && progress) await inTurn(user, () => write(user, progress));
}

export default {
  // The page makes up a secret and keeps it. Its hash names the file, so a token cannot choose a path.
  onAuth: (token) => (token ? { user: createHash("sha256").update(token).digest("hex") } : true),
  hooks: {
    async onJoined(match, player) {
      const user = userOf(player);
      if (!user) return;
      const saved = await inTurn(user, () => read(user));
      const outcome = await match.issue(restore, saved, player.entity);
      if (!outcome.ok && outcome.reason === "malformed")
        throw new Error(`${fileOf(user)}: ${outcome.message}`);
    },
    onLeft: (_match, player) => save(player, player.get(Restored) && player.get(Progress)),
    // A process that is killed runs no `onLeft`.
    async afterTick({ world, players }) {
      if (world.tick % world.time.ticks(SAVE_SECONDS) !== 0) return;
      const restored = players.filter(({ entity }) => world.has(entity, Restored));
      await Promise.all(restored.map((player) => save(player, world.get(player.entity, Progress))));
    },
  },
} satisfies GameServer;
