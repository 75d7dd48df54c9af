import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Opening } from "../../shared/game/simulation.ts";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { type AdminOptions, startAdmin } from "../admin/index.ts";
import { limitsOf } from "../limits.ts";
import { createLog, type Log } from "../log.ts";
import { type Page, pageOf } from "../page/index.ts";
import { recordMatches } from "../recording/index.ts";
import { SHUTTING_DOWN } from "../room/game-room.ts";
import { hookWaits } from "../room/hook-waits.ts";
import { rationed } from "../room/rationed-log.ts";
import { checkDrain, checkGame, roomFor, type RoomOptions } from "../room/room-for.ts";
import { ownFolders, readSpells, watchSpells } from "../spell-files/index.ts";
import type { MatchStore } from "../store/index.ts";
import { addressOf, checkAddresses, listenError, localAddressOf } from "./address.ts";
import { ColyseusServer } from "./colyseus-server.ts";
import { answering, type Site } from "./http.ts";
import type { Guest } from "./listener.ts";
import { Matches } from "./matches.ts";
import { chooseTransport, type TransportChoice } from "./transport.ts";
import { openUdp } from "./udp.ts";
import { warnOfUnknown } from "../../shared/text/warnings.ts";

export const DEFAULT_PORT = 2567;
export const DEFAULT_HOST = "127.0.0.1";

/** Options for `serve`. */
export interface ServeOptions extends Omit<RoomOptions, "drainSeconds"> {
  /** The port to listen on. The default is 2567, and 0 picks a free port. */
  readonly port?: number;
  /** The address to listen on. The default is 127.0.0.1. */
  readonly host?: string;
  readonly transport?: TransportChoice;
  /** Reload spell files when they are saved. */
  readonly watch?: boolean;
  /** Serve the inspector, the remote protocol and metrics. */
  readonly admin?: AdminOptions;
  /** Record each room to a file in this folder. */
  readonly record?: string;
  /** The URL of a Redis server, through which several processes share their rooms. */
  readonly redis?: string;
  /**
   * The address at which clients reach this particular process. With Redis, the default is the host and port.
   */
  readonly publicAddress?: string;
  /**
   * Keep matches through a restart or a crash. Give a folder, or "redis" to use the server in the `redis`
   * option.
   */
  readonly store?: string;
  /** An id for this version of the game's code, used with `store`. The default is a hash of the code. */
  readonly build?: string;
  /** @internal The file that the game was loaded from. */
  readonly module?: string;
  /** @internal A file that no script of the page may import. */
  readonly serverOnly?: string;
  /** @internal Served in place of the game's folder. */
  readonly page?: Page;
  /** @internal It needs the transport `ws`. */
  readonly guest?: Guest;
}

/** What `serve` resolves with. */
export interface RunningServer {
  readonly port: number;
  /** The URL to pass to `connect`. */
  readonly endpoint: string;
  readonly transport: "uws" | "ws";
  readonly adminPort: number | undefined;
  readonly udpPort: number | undefined;
  /** @internal */
  readonly matches: Matches;
  /**
   * Shuts down gracefully. It refuses new rooms and joins, lets matches continue for up to `seconds`, and
   * then closes. With a store, matches are handed over to it at once.
   */
  drain(seconds: number): Promise<void>;
  /**
   * Shuts down now. It ends every match, tells the clients why, waits for the hooks, and closes everything
   * that the server opened. With a store, matches are handed over instead of ended.
   */
  close(): Promise<void>;
}

/** What a server has opened, in that order. */
type Opened = (() => unknown)[];

/** Colyseus keeps its matchmaker in module state. This is the server that has it, and its end if that has begun. */
let current: { closing?: Promise<void> } | undefined;

async function closeAll(opened: Opened, log: Log): Promise<void> {
  for (const close of opened.splice(0).reverse()) {
    try {
      await close();
    } catch (error) {
      log.error({ err: error }, `the server did not close cleanly: ${messageOf(error)}`);
    }
  }
}

/** The class of the rooms, whose spells follow their files if that is asked for. */
async function roomsOf(
  game: Game,
  options: ServeOptions & { log: Log },
  matches: Matches,
  opened: Opened,
): Promise<{ room: ReturnType<typeof roomFor>; opening(): Opening }> {
  const { spells: folders = [], log } = options;
  let spells = readSpells(game, folders, (warning) => log.warn({}, warning));
  if (options.watch) {
    const stop = await watchSpells(game, folders, {
      onChange(command) {
        spells = command;
        for (const match of matches.running.values()) void match.issue(command, command.payload);
        log.info({}, "spells reloaded");
      },
      onError: (message) => log.error({}, message),
    });
    opened.push(stop);
    log.info({ folders: [...ownFolders(game), ...folders] }, "watching spell files");
  }
  const room = roomFor(game, {
    ...options,
    // `drain` ends the matches itself, since Colyseus would ask Redis first.
    drainSeconds: Infinity,
    currentSpells: options.currentSpells ?? (() => spells),
    onMatch: (match) => matches.add(match),
  });
  return { room, opening: () => ({ scene: options.scene, commands: spells ? [spells] : [] }) };
}

async function start(
  game: Game,
  options: ServeOptions & { log: Log },
  opened: Opened,
  close: () => Promise<void>,
): Promise<RunningServer> {
  const { port = DEFAULT_PORT, host = DEFAULT_HOST, log } = options;
  checkAddresses(host, port, options.publicAddress, options.redis !== undefined);
  const limits = limitsOf(options.limits);
  const matches = new Matches();
  const udp = options.udp === undefined ? undefined : await openUdp(options.udp, host);
  opened.push(() => udp?.close());
  const stores = options.store === undefined ? undefined : await import("../store/index.ts");
  const build = await stores?.checkedBuild(game, options);
  const { room, opening } = await roomsOf(game, { ...options, build, udp: udp?.options }, matches, opened);
  const clientLog = rationed(log);
  const page = options.page ?? pageOf(game, clientLog, options.serverOnly);
  const chosen = await chooseTransport(options.transport ?? "auto");

  let measureStore!: (store: MatchStore | undefined) => void;
  const stored = new Promise<MatchStore | undefined>((resolve) => (measureStore = resolve));
  const metrics = options.admin && (await import("./metrics.ts")).measure(matches, stored);
  const admin = options.admin && (await startAdmin(matches, { ...options.admin, log, metrics }));
  opened.push(() => admin?.close());
  const recorder = options.record === undefined ? undefined : recordMatches(matches, options.record, log);
  opened.push(() => recorder?.close());
  const redis =
    options.redis === undefined
      ? undefined
      : await (await import("./redis.ts")).RedisLink.open(options.redis, log);
  opened.push(() => redis?.close());

  let openSite!: (site: Site) => void;
  const answer = answering(new Promise((resolve) => (openSite = resolve)), limits, clientLog);
  const listener = await chosen
    .listen({ host, port, limits, answer, guest: options.guest })
    .catch((error: unknown) => {
      throw listenError(host, port, error);
    });
  opened.push(() => listener.close());

  const address = localAddressOf(host, listener.port);
  const publicAddress = options.publicAddress ?? (redis && address);
  const store = await stores?.MatchStore.open({
    ...{ game, redis, limits, matches, log, opening },
    place: options.store as string,
    build: build as string,
    address: publicAddress ?? address,
  });
  opened.push(() => store?.close());
  measureStore(store);
  const { transport } = listener;
  const colyseus = new ColyseusServer({
    name: game.name,
    room,
    transport,
    redis,
    publicAddress,
    log: clientLog,
  });
  let stopping = false;
  const withdraw = (): void => {
    stopping = true;
    colyseus.withdraw();
  };
  opened.push(() => colyseus.close());
  const handOver = async (): Promise<void> => {
    stopping = true;
    await store?.stopTaking();
    withdraw();
    await store?.handOver();
  };
  opened.push(async () => {
    if (store) await handOver();
    withdraw();
    for (const match of matches.running.values()) match.close(CLOSE.shutdown, SHUTTING_DOWN);
    return hookWaits.all();
  });
  await colyseus.start(listener.port);
  await store?.start();

  const cutOff = (): boolean => redis?.available === false;
  openSite({
    page,
    health: () => ({
      status: stopping ? "draining" : cutOff() ? "no_redis" : "ok",
      transport: chosen.name,
      rooms: matches.running.size,
      clients: matches.clients,
      ...store?.health,
    }),
    obstacle: () =>
      stopping ? SHUTTING_DOWN : cutOff() ? "the server has lost Redis; try again soon" : undefined,
    reconnect: store && ((roomId, body) => store.reconnect(roomId, body)),
    matchmake: (request) => colyseus.matchmake(request),
  });
  log.info(
    {
      url: `http://${address}`,
      listening: addressOf(host, listener.port),
      transport: chosen.name,
      publicAddress,
    },
    `${game.name} is at http://${address} on ${chosen.name} (${chosen.reason})`,
  );

  const udpAddress = udp && addressOf(udp.options.host ?? host, udp.options.port);
  if (udp) log.info({ udp: udpAddress }, `datagrams are on UDP ${udpAddress}`);
  if (store) log.info({ store: options.store, build }, `matches are kept in ${options.store}`);
  if (admin) log.info({ admin: admin.url }, `the inspector is at ${admin.url}`);

  return {
    port: listener.port,
    endpoint: `ws://${address}`,
    transport: chosen.name,
    adminPort: admin?.port,
    udpPort: udp?.options.port,
    matches,
    close,
    async drain(seconds) {
      checkDrain(seconds);
      if (store) await handOver();
      withdraw();
      const rooms = matches.running.size;
      if (rooms > 0) log.info({ rooms }, `taking no new players; matches have ${seconds} s to end`);
      const timer = setTimeout(close, Math.min(seconds * 1000, 0x7fffffff));
      await matches.allEnded();
      clearTimeout(timer);
      await close();
    },
  };
}

/**
 * Starts a server for a game's rooms and its page. If it cannot start, it rejects with the cause and leaves
 * nothing open. Colyseus allows only one server at a time in a process.
 *
 * @example
 * ```ts
 * import arena from "rollcast/arena";
 * import { serve } from "rollcast/server";
 *
 * const server = await serve(arena, { port: 2567 });
 * console.log(`Listening on ${server.endpoint}`);
 * process.once("SIGTERM", () => server.drain(30));
 * ```
 */
export async function serve(game: Game, options: ServeOptions = {}): Promise<RunningServer> {
  checkGame(game);
  // prettier-ignore
  warnOfUnknown("option of serve", options, {
    port: 1, host: 1, transport: 1, watch: 1, admin: 1, record: 1, redis: 1, publicAddress: 1, store: 1, build: 1,
    module: 1, serverOnly: 1, page: 1, guest: 1, spells: 1, scene: 1, seed: 1, limits: 1, hooks: 1, onAuth: 1, udp: 1,
    log: 1, currentSpells: 1, currentRules: 1, onMatch: 1,
  });
  if (current?.closing) await current.closing;
  if (current) throw new Error("a server is running in this process already; close it first");
  const self: { closing?: Promise<void> } = (current = {});
  const { log = createLog() } = options;
  const opened: Opened = [];
  const close = (): Promise<void> =>
    // Not at once, since a hook may ask for it in the middle of a room's tick or close.
    (self.closing ??= Promise.resolve().then(async () => {
      await closeAll(opened, log);
      current = undefined;
    }));
  try {
    return await start(game, { ...options, log }, opened, close);
  } catch (error) {
    await close();
    throw error;
  }
}
