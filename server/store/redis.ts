// Keys start with "rollcast:GAME:", and each has a time to live:
//
//   match:ROOM             a hash: the `holder`'s id, JSON `about` it, `tries`, and `free` once it is handed over
//   log:ROOM, old:ROOM     the newer and the older log
//   lease:HOLDER           JSON about a process that has written lately
//   taken:HOLDER           the matches that were taken from a process which has yet to hear of it
//   free                   the matches that were handed over
//
// Each write is one script, which checks the holder and changes the logs at once.

import type { RedisConnection } from "../host/redis.ts";
import {
  type Backend,
  type Change,
  type ChangeKind,
  type Holder,
  type Lease,
  LEASE_MS,
  NOTICE_SECONDS,
  type Refusals,
  type Taken,
} from "./backend.ts";

const KINDS: readonly ChangeKind[] = ["append", "settle", "rotate", "replace", "release", "remove"];

/** The changes are one argument, since each argument costs the client more than a change costs Redis. */
const WRITE = `
local prefix, me, about, changes = ARGV[1], ARGV[2], ARGV[3], ARGV[6]
redis.call("SET", prefix .. "lease:" .. me, about, "PX", ARGV[4])
for i = 7, #ARGV do redis.call("SREM", prefix .. "taken:" .. me, ARGV[i]) end
local moved, missing, gone = redis.call("SMEMBERS", prefix .. "taken:" .. me), {}, {}
for _, room in ipairs(moved) do
  gone[room] = true
  redis.call("HDEL", prefix .. "match:" .. room, "tries")
end
local at = 1
while at <= #changes do
  local kind, room, bytes
  kind, room, bytes, at = struct.unpack("<BI4c0I4c0", changes, at)
  local match, log, old = prefix .. "match:" .. room, prefix .. "log:" .. room, prefix .. "old:" .. room
  local holder = redis.call("HGET", match, "holder")
  if gone[room] or (holder and holder ~= me) then
    moved[#moved + 1] = room
  elseif kind == 5 then
    redis.call("DEL", match, log, old)
    redis.call("SREM", prefix .. "free", room)
  elseif kind ~= 3 and not (holder and redis.call("EXISTS", log) == 1) then
    missing[#missing + 1] = room
  elseif kind <= 1 then
    redis.call("APPEND", log, bytes)
    if kind == 1 then redis.call("HDEL", match, "tries") end
  else
    if kind == 3 then redis.call("DEL", old) else redis.call("RENAME", log, old) end
    redis.call("SET", log, bytes)
    redis.call("HSET", match, "holder", me, "about", about, "free", kind == 4 and 1 or 0)
    if kind == 4 then
      redis.call("HDEL", match, "tries")
      redis.call("SADD", prefix .. "free", room)
      redis.call("EXPIRE", prefix .. "free", ARGV[5])
    end
    for _, key in ipairs({ match, log, old }) do redis.call("EXPIRE", key, ARGV[5]) end
  end
end
return { moved, missing }`;

const TAKE = `
local prefix, me, about, room, from = ARGV[1], ARGV[2], ARGV[3], ARGV[4], ARGV[5]
local match = prefix .. "match:" .. room
local holder, free = unpack(redis.call("HMGET", match, "holder", "free"))
if holder ~= from then return nil end
redis.call("HSET", match, "holder", me, "about", about, "free", 0)
redis.call("SREM", prefix .. "free", room)
redis.call("SREM", prefix .. "taken:" .. me, room)
if free ~= "1" and from ~= me then
  redis.call("SADD", prefix .. "taken:" .. from, room)
  redis.call("EXPIRE", prefix .. "taken:" .. from, ARGV[6])
end
local logs = redis.call("MGET", prefix .. "old:" .. room, prefix .. "log:" .. room)
return { redis.call("HINCRBY", match, "tries", 1), logs[1] or "", logs[2] or "" }`;

type Connection = RedisConnection & {
  rollcastWrite(...args: unknown[]): Promise<[moved: string[], missing: string[]]>;
  rollcastTakeBuffer(...args: unknown[]): Promise<[tries: number, old: Buffer, log: Buffer] | null>;
};

export interface Peer extends Holder {
  readonly hasRoom: boolean;
}

function packChanges(changes: readonly Change[]): Buffer {
  const size = changes.reduce(
    (sum, { roomId, bytes }) => sum + 9 + Buffer.byteLength(roomId) + bytes.length,
    0,
  );
  const packed = Buffer.allocUnsafe(size);
  let at = 0;
  for (const { roomId, kind, bytes } of changes) {
    packed[at] = KINDS.indexOf(kind);
    const idBytes = packed.write(roomId, at + 5);
    packed.writeUInt32LE(idBytes, at + 1);
    at = packed.writeUInt32LE(bytes.length, at + 5 + idBytes);
    packed.set(bytes, at);
    at += bytes.length;
  }
  return packed;
}

/** A store in the Redis that the processes share their rooms through. */
export class RedisBackend implements Backend {
  readonly name = "redis";
  readonly #redis: Connection;
  readonly #prefix: string;
  readonly #self: Holder;
  readonly #keptSeconds: number;
  #failedWrites = 0;
  /** The moves in the last answer. Redis repeats a move until a write names it, since an answer can be lost. */
  #heard: readonly string[] = [];

  /** `connection` is this store's own, so that no write waits behind a long list of rooms. */
  constructor(connection: RedisConnection, game: string, self: Holder, keptSeconds: number) {
    connection.defineCommand("rollcastWrite", { numberOfKeys: 0, lua: WRITE });
    connection.defineCommand("rollcastTake", { numberOfKeys: 0, lua: TAKE });
    this.#redis = connection as Connection;
    this.#prefix = `rollcast:${game}:`;
    this.#self = self;
    this.#keptSeconds = Math.ceil(keptSeconds);
  }

  /** The channel on which a process takes requests from the others. */
  channelOf(id: string): string {
    return `${this.#prefix}process:${id}`;
  }

  async write(changes: readonly Change[], hasRoom: boolean): Promise<Refusals> {
    const about = JSON.stringify({ ...this.#self, hasRoom });
    try {
      const given = [this.#prefix, this.#self.id, about, LEASE_MS, this.#keptSeconds, packChanges(changes)];
      const [moved, missing] = await this.#redis.rollcastWrite(...given, ...this.#heard);
      this.#heard = moved;
      this.#failedWrites = 0;
      return { moved, missing };
    } catch (error) {
      // A silent socket may never close, and after a failover the name may lead to another Redis.
      // A single timeout may only mean that this process was frozen.
      if (++this.#failedWrites > 1 && /timed out|READONLY/.test(String(error))) this.#redis.stream.destroy();
      throw error;
    }
  }

  async leaseOf(roomId: string): Promise<Lease | undefined> {
    const [about, free] = await this.#redis.hmget(`${this.#prefix}match:${roomId}`, "about", "free");
    if (about === null) return undefined;
    const holder: Holder = JSON.parse(about);
    if (free === "1") return { holder, state: "free" };
    // A process that is killed loses its subscription at once, long before its lease runs out.
    const [leased, [, listeners]] = await Promise.all([
      this.#redis.exists(`${this.#prefix}lease:${holder.id}`),
      this.#redis.pubsub("NUMSUB", this.channelOf(holder.id)),
    ]);
    return { holder, state: leased && listeners ? "held" : "silent" };
  }

  async read(roomId: string): Promise<Buffer[]> {
    const logs = await this.#redis.mgetBuffer(`${this.#prefix}old:${roomId}`, `${this.#prefix}log:${roomId}`);
    return logs.filter((log) => log !== null);
  }

  async take(roomId: string, from: Holder): Promise<Taken | undefined> {
    const self = this.#self;
    this.#heard = this.#heard.filter((heard) => heard !== roomId);
    const given = [this.#prefix, self.id, JSON.stringify(self), roomId, from.id, NOTICE_SECONDS];
    const [tries, ...logs] = (await this.#redis.rollcastTakeBuffer(...given)) ?? [];
    return tries === undefined ? undefined : { tries, logs };
  }

  async unheld(): Promise<string[]> {
    const free = `${this.#prefix}free`;
    const rooms = await this.#redis.smembers(free);
    for (const roomId of rooms)
      if (!(await this.#redis.exists(`${this.#prefix}match:${roomId}`))) await this.#redis.srem(free, roomId);
    return rooms;
  }

  /** The other processes that are alive. */
  async peers(): Promise<Peer[]> {
    const channels = (await this.#redis.pubsub("CHANNELS", this.channelOf("*"))) as string[];
    const ids = channels
      .map((channel) => channel.slice(this.channelOf("").length))
      .filter((id) => id !== this.#self.id);
    const leases =
      ids.length > 0 ? await this.#redis.mget(ids.map((id) => `${this.#prefix}lease:${id}`)) : [];
    return leases.flatMap((about) => (about === null ? [] : (JSON.parse(about) as Peer)));
  }

  async close(): Promise<void> {
    this.#redis.disconnect();
  }
}
