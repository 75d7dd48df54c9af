import { type IRoomCache, matchMaker, type MatchMakerDriver } from "@colyseus/core";
import { RedisDriver } from "@colyseus/redis-driver";

type Connection = ConstructorParameters<typeof RedisDriver>[0];
type Arguments<K extends "query" | "findOne" | "update"> = Parameters<RedisDriver[K]>;

/** What becomes of a command that Redis fails. */
export interface Commands {
  /** Rejects with status 503. */
  read<T>(command: PromiseLike<T>): Promise<T>;
  /** Gives `fallback`, since Colyseus awaits few of its writes, and one that rejected would end the process. */
  write<T>(command: PromiseLike<T>, fallback: T): Promise<T>;
}

/** The list of rooms in Redis. It remembers this process's own, so that a write that was lost can be made good. */
export class RedisRooms implements MatchMakerDriver {
  readonly #connection: Connection;
  readonly #commands: Commands;
  /** Colyseus changes each listing in place. */
  readonly #own = new Map<string, IRoomCache>();
  /** Rooms whose matches have moved. Their listings are the new process's, and must not be written here. */
  readonly #disowned = new Set<string>();
  #driver: RedisDriver;

  constructor(connection: Connection, commands: Commands) {
    this.#connection = connection;
    this.#commands = commands;
    this.#driver = new RedisDriver(connection);
  }

  /** Makes Redis list exactly the rooms that this process has. Rejects if it cannot. */
  async relist(): Promise<void> {
    // Colyseus's driver keeps a failed read of the list, and would repeat the failure for ever.
    const driver = (this.#driver = new RedisDriver(this.#connection));
    const listed = await driver.query({ processId: matchMaker.processId });
    await Promise.all([
      ...listed.filter(({ roomId }) => !this.#own.has(roomId)).map(({ roomId }) => driver.remove(roomId)),
      ...[...this.#own.values()].map((room) => driver.persist(room)),
    ]);
  }

  /** Leaves a room's listing alone until the room has closed. */
  disown(roomId: string): void {
    if (this.#own.delete(roomId)) this.#disowned.add(roomId);
  }

  listAgain(roomId: string): void {
    const room = this.#own.get(roomId);
    if (room) void this.persist(room);
  }

  has(roomId: string): Promise<boolean> {
    return this.#commands.read(this.#driver.has(roomId));
  }

  query(...given: Arguments<"query">): Promise<IRoomCache[]> {
    return this.#commands.read(this.#driver.query(...given));
  }

  findOne(...given: Arguments<"findOne">): Promise<IRoomCache> {
    return this.#commands.read(this.#driver.findOne(...given));
  }

  findByIds(roomIds: string[]): Promise<Map<string, IRoomCache>> {
    return this.#commands.read(this.#driver.findByIds(roomIds));
  }

  persist(room: IRoomCache): Promise<boolean> {
    if (this.#disowned.has(room.roomId)) return Promise.resolve(true);
    if (room.roomId) this.#own.set(room.roomId, room);
    return this.#commands.write(this.#driver.persist(room), true);
  }

  update(...given: Arguments<"update">): Promise<boolean> {
    if (this.#disowned.has(given[0].roomId)) return Promise.resolve(true);
    return this.#commands.write(this.#driver.update(...given), true);
  }

  remove(roomId: string): Promise<boolean> {
    if (this.#disowned.delete(roomId)) return Promise.resolve(true);
    this.#own.delete(roomId);
    return this.#commands.write(this.#driver.remove(roomId), true);
  }

  cleanup(processId: string): Promise<void> {
    return this.#commands.write(this.#driver.cleanup(processId), undefined);
  }

  clear(): Promise<void> {
    this.#own.clear();
    return this.#commands.write(this.#driver.clear(), undefined);
  }

  /** The connection is not this class's to close. */
  shutdown(): void {}
}
