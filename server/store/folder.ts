// The folder holds:
//
//   GAME.ROOM.match/HOLDER/N.log   a match's logs. HOLDER is the id of its process, or that and ".free"
//   HOLDER.process                 a line of JSON about the process, and then a line for each match taken from it
//
// A match is taken by renaming its HOLDER folder, which only one process can do. The taker then adds a line to the old
// holder's file, and only then reads the logs. A holder looks at its file's size after each write. So a write that it
// believes was in the log before the taker read it.

import {
  appendFileSync,
  close,
  open,
  closeSync,
  constants,
  fstatSync,
  futimesSync,
  openSync,
  readFileSync,
  rmSync,
  write,
  writeSync,
} from "node:fs";
import { access, mkdir, readdir, readFile, rename, rm, rmdir, stat } from "node:fs/promises";
import { hostname } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import {
  type Backend,
  type Change,
  type Holder,
  type Lease,
  LEASE_MS,
  NOTICE_SECONDS,
  type Refusals,
  type Taken,
} from "./backend.ts";

/** A match holds the seed of secret rolls, all that is hidden from players, and each player's `auth`. */
const OWNER_ONLY = { file: 0o600, folder: 0o700 };
const FREE = ".free";
/** A process of another host or container cannot be looked for, so it counts as dead after this much silence. */
const ABSENT_MS = 5000;

interface About extends Holder {
  readonly host: string;
  readonly pid: number;
}

const [openFile, closeFile] = [promisify(open), promisify(close)];
const codeOf = (error: unknown): string | undefined => (error as { code?: string }).code;

async function unlessAbsent<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

function append(file: number, bytes: Uint8Array): Promise<void> {
  return new Promise((done, fail) =>
    write(file, bytes, (error, written) => {
      if (error) fail(error);
      else done(written < bytes.length ? append(file, bytes.subarray(written)) : undefined);
    }),
  );
}

function isDead({ host, pid }: About, silentMs: number): boolean {
  if (host !== hostname()) return silentMs > ABSENT_MS;
  // A container that starts again gives its server the same process id.
  if (pid === process.pid) return true;
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}

/** A store in a folder of this machine. It outlives a process, and does not wait for the disk itself. */
export class FolderBackend implements Backend {
  readonly name: string;
  readonly #game: string;
  readonly #self: Holder;
  /** The newer log of each match that this process writes. */
  readonly #logs = new Map<string, { file: number; number: number }>();
  #own: { file: number; size: number; touchedAt: number } | undefined;

  private constructor(folder: string, game: string, self: Holder) {
    this.name = resolve(folder);
    this.#game = game;
    this.#self = self;
  }

  /** Rejects with the cause if the folder cannot be written to. */
  static async open(folder: string, game: string, self: Holder): Promise<FolderBackend> {
    const backend = new FolderBackend(folder, game, self);
    try {
      await backend.write([]);
    } catch (error) {
      throw new Error(`cannot keep matches in ${folder}: ${messageOf(error)}`, { cause: error });
    }
    return backend;
  }

  async write(changes: readonly Change[]): Promise<Refusals> {
    if (this.#own === undefined) await this.#announce();
    const refusals = { moved: [] as string[], missing: [] as string[] };
    const results = await Promise.allSettled(changes.map((change) => this.#apply(change)));
    results.forEach((result, i) => {
      if (result.status === "fulfilled") return void (result.value && refusals.moved.push(changes[i].roomId));
      if (codeOf(result.reason) !== "ENOENT") throw result.reason;
      refusals.missing.push(changes[i].roomId);
    });
    this.#renew(refusals);
    if (refusals.moved.length > 0) await Promise.all(refusals.moved.map((roomId) => this.#lost(roomId)));
    return refusals;
  }

  async leaseOf(roomId: string): Promise<Lease | undefined> {
    const place = await this.#placeOf(roomId);
    if (place === undefined) return undefined;
    const id = place.replace(FREE, "");
    const found = await this.#about(id);
    const holder = found?.about ?? { id, build: "", address: "" };
    if (found === undefined || place !== id || isDead(found.about, found.silentMs))
      return { holder, state: "free" };
    return { holder, state: found.silentMs > LEASE_MS ? "silent" : "held" };
  }

  async read(roomId: string): Promise<Buffer[]> {
    const folder = join(this.#matchPath(roomId), (await this.#placeOf(roomId)) ?? "");
    const logs = (await this.#logNumbers(folder)).map((number) =>
      unlessAbsent(readFile(join(folder, `${number}.log`))),
    );
    return (await Promise.all(logs)).filter((log) => log !== undefined);
  }

  async take(roomId: string, from: Holder): Promise<Taken | undefined> {
    const [match, mine] = [this.#matchPath(roomId), this.#path(roomId)];
    const place = await this.#placeOf(roomId);
    if (place?.replace(FREE, "") !== from.id) return undefined;
    if (!(await unlessAbsent(rename(join(match, place), mine).then(() => true)))) return undefined;
    if (place === from.id && from.id !== this.#self.id) this.#tell(from.id, roomId);
    appendFileSync(join(mine, "tries"), ".", { mode: OWNER_ONLY.file });
    return { logs: await this.read(roomId), tries: (await stat(join(mine, "tries"))).size };
  }

  async unheld(): Promise<string[]> {
    const rooms: string[] = [];
    for (const name of (await unlessAbsent(readdir(this.name))) ?? []) {
      const [, game, room] = /^([\w-]+)\.((?:[\w-]|%[0-9A-F]{2})+)\.match$/.exec(name) ?? [];
      if (game === this.#game && !this.#logs.has(decodeURIComponent(room)))
        rooms.push(decodeURIComponent(room));
      const id = /^([\w-]+)\.process$/.exec(name)?.[1];
      const found = id === undefined || id === this.#self.id ? undefined : await this.#about(id);
      if (found === undefined) continue;
      const { about, silentMs } = found;
      if (about.host === hostname() ? isDead(about, silentMs) : silentMs > NOTICE_SECONDS * 1000)
        await rm(join(this.name, name), { force: true });
    }
    return rooms;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#logs.keys()].map((roomId) => this.#closeLog(roomId)));
    if (this.#own) closeSync(this.#own.file);
    this.#own = undefined;
    rmSync(this.#processPath(this.#self.id), { force: true });
  }

  /** Gives true if another process has the match. */
  #apply({ roomId, kind, bytes }: Change): Promise<boolean | void> {
    const file = this.#logs.get(roomId)?.file;
    if (kind === "remove") return this.#remove(roomId);
    if (kind !== "append" && kind !== "settle") return this.#startLog({ roomId, kind, bytes });
    if (file === undefined) return Promise.reject(Object.assign(new Error("no log"), { code: "ENOENT" }));
    if (kind === "append") return append(file, bytes);
    return append(file, bytes).then(() => rm(join(this.#path(roomId), "tries"), { force: true }));
  }

  async #startLog({ roomId, kind, bytes }: Change): Promise<boolean> {
    const mine = this.#path(roomId);
    if (kind === "replace" && !(await this.#reclaim(roomId, true))) return true;
    const old =
      kind === "replace" ? await this.#logNumbers(mine) : [(this.#logs.get(roomId)?.number ?? 0) - 1];
    const number = kind === "replace" ? (old.at(-1) ?? 0) + 1 : old[0] + 2;
    await this.#closeLog(roomId);
    const file = await openFile(join(mine, `${number}.log`), "w", OWNER_ONLY.file);
    this.#logs.set(roomId, { file, number });
    await append(file, bytes);
    await Promise.all(old.map((each) => rm(join(mine, `${each}.log`), { force: true })));
    if (kind !== "release") return false;
    await Promise.all([this.#closeLog(roomId), rm(join(mine, "tries"), { force: true })]);
    await rename(mine, mine + FREE);
    return false;
  }

  /** Makes sure that the match's folder is this process's. Gives false if it is another's. */
  async #reclaim(roomId: string, make: boolean): Promise<boolean> {
    const place = await this.#placeOf(roomId);
    const mine = this.#path(roomId);
    if (place === this.#self.id + FREE) await rename(mine + FREE, mine);
    else if (place !== undefined) return place === this.#self.id;
    else if (make) await mkdir(mine, { recursive: true, mode: OWNER_ONLY.folder });
    return true;
  }

  async #remove(roomId: string): Promise<boolean> {
    await this.#closeLog(roomId);
    if (!(await this.#reclaim(roomId, false))) return true;
    await rm(this.#path(roomId), { recursive: true, force: true });
    await rmdir(this.#matchPath(roomId)).catch(() => {});
    return false;
  }

  async #lost(roomId: string): Promise<void> {
    await this.#closeLog(roomId);
    const place = await this.#placeOf(roomId);
    if (place !== undefined) await rm(join(this.#matchPath(roomId), place, "tries"), { force: true });
  }

  async #closeLog(roomId: string): Promise<void> {
    const log = this.#logs.get(roomId);
    this.#logs.delete(roomId);
    if (log) await closeFile(log.file);
  }

  async #announce(): Promise<void> {
    await mkdir(this.name, { recursive: true, mode: OWNER_ONLY.folder });
    await access(this.name, constants.W_OK);
    const file = await openFile(this.#processPath(this.#self.id), "w", OWNER_ONLY.file);
    const line = Buffer.from(`${JSON.stringify({ ...this.#self, host: hostname(), pid: process.pid })}\n`);
    await append(file, line).catch((error: unknown) => {
      closeSync(file);
      throw error;
    });
    this.#own = { file, size: line.length, touchedAt: Date.now() };
  }

  /** These calls are on an open file, and do not wait for the disk. */
  #renew({ moved, missing }: { moved: string[]; missing: string[] }): void {
    const own = this.#own;
    if (own === undefined) return;
    const { size, nlink } = fstatSync(own.file);
    const now = Date.now();
    if (nlink === 0) {
      closeSync(own.file);
      this.#own = undefined;
      missing.push(...this.#logs.keys());
      return;
    }
    if (size > own.size) {
      const added = readFileSync(this.#processPath(this.#self.id)).subarray(own.size);
      const lines = added.subarray(0, added.lastIndexOf("\n") + 1);
      own.size += lines.length;
      moved.push(...String(lines).split("\n").filter(Boolean).map(decodeURIComponent));
    }
    if (now - own.touchedAt > LEASE_MS / 10) futimesSync(own.file, now / 1000, (own.touchedAt = now) / 1000);
  }

  #tell(id: string, roomId: string): void {
    let file: number;
    try {
      file = openSync(this.#processPath(id), constants.O_WRONLY | constants.O_APPEND);
    } catch (error) {
      if (codeOf(error) === "ENOENT") return;
      throw error;
    }
    try {
      // The write must not pass for a sign of the holder's life.
      const { atime, mtime } = fstatSync(file);
      writeSync(file, `${encodeURIComponent(roomId)}\n`);
      futimesSync(file, atime, mtime);
    } finally {
      closeSync(file);
    }
  }

  async #about(id: string): Promise<{ about: About; silentMs: number } | undefined> {
    const path = this.#processPath(id);
    const [text, stats] = await Promise.all([unlessAbsent(readFile(path, "utf8")), unlessAbsent(stat(path))]);
    try {
      return stats && { about: JSON.parse(text?.split("\n")[0] ?? ""), silentMs: Date.now() - stats.mtimeMs };
    } catch {
      return undefined;
    }
  }

  async #placeOf(roomId: string): Promise<string | undefined> {
    return (await unlessAbsent(readdir(this.#matchPath(roomId))))?.find((name) => !name.startsWith("."));
  }

  async #logNumbers(folder: string): Promise<number[]> {
    const names = (await unlessAbsent(readdir(folder))) ?? [];
    return names.flatMap((name) => (/^\d+\.log$/.test(name) ? parseInt(name) : [])).sort((a, b) => a - b);
  }

  #matchPath(roomId: string): string {
    return join(this.name, `${this.#game}.${encodeURIComponent(roomId)}.match`);
  }

  #path(roomId: string): string {
    return join(this.#matchPath(roomId), this.#self.id);
  }

  #processPath(id: string): string {
    return join(this.name, `${id}.process`);
  }
}
