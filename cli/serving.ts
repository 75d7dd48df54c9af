// The flags and signals of a server: of `serve`, of `dev`, and of a built game.

import { type Command, InvalidArgumentError, Option } from "commander";
import { readFileSync } from "node:fs";
import { delimiter } from "node:path";
import type { RunningServer, ServeOptions } from "../server/host/serve.ts";
import type { TransportChoice } from "../server/host/transport.ts";
import { type Limits, limitsOf } from "../server/limits.ts";
import type { Log, LogOptions } from "../server/log.ts";
import { messageOf } from "../shared/ecs/fields/errors.ts";
import { readScene, type Scene } from "../shared/ecs/reflect/scene-format.ts";
import { decodeText } from "../shared/text/decode-text.ts";
import { number, onOrOff, repeated, wholeNumber } from "./flags.ts";
import { watchLauncher } from "./launcher.ts";

/** Within the ten seconds after which Docker kills a process, so that clients are always told. */
const DEFAULT_DRAIN_SECONDS = 5;

/** Loads the game, and gives what starts its server. While it loads, a signal ends the process as usual. */
export type Load = (log: Log) => Promise<(options: ServeOptions) => Promise<RunningServer>>;

interface Flags {
  port: number;
  host: string;
  transport: TransportChoice;
  spells?: string[];
  watch?: boolean;
  scene?: string;
  admin?: number;
  adminHost?: string;
  adminToken?: string;
  record?: string;
  redis?: string;
  publicAddress?: string;
  udp?: number;
  udpHost?: string;
  udpPublicAddress?: string;
  store?: string;
  build?: string;
  drain?: number;
  limit?: Partial<Limits>;
  logFormat: LogOptions["format"];
  logLevel: LogOptions["level"];
}

/** Reads `NAME=NUMBER`, or several with commas between. */
function limitList(text: string, earlier: Partial<Limits> = {}): Partial<Limits> {
  const pairs = text.split(",").map((pair) => {
    const [, name, value] = /^\s*(\w+)\s*=(.*)$/.exec(pair) ?? [];
    if (name === undefined) throw new InvalidArgumentError("Expected NAME=NUMBER, as in rooms=200.");
    return [name, number(0)(value)];
  });
  const limits = { ...earlier, ...Object.fromEntries(pairs) };
  try {
    limitsOf(limits);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
  return limits;
}

function sceneIn(file: string): Scene {
  try {
    const read = decodeText(readFileSync(file), Infinity);
    if ("text" in read) return readScene(read.text);
    const { line, column, message } = read.problem;
    throw new Error(`scene:${line}:${column}: ${message}`);
  } catch (error) {
    throw new Error(`--scene ${file}: ${messageOf(error)}`, { cause: error });
  }
}

/**
 * SIGTERM drains, and so does the end of the launcher. Ctrl-C, a second signal or an exception that nothing
 * caught closes at once.
 */
function stopOnSignals(
  starting: Promise<RunningServer>,
  orphaned: Promise<void>,
  drainSeconds: number,
  log: Log,
): void {
  let stopping = false;
  let signals = 0;
  let code = 0;
  const stop = (seconds: number): void => {
    const now = seconds === 0;
    if (stopping && !now) return;
    stopping = true;
    // The game's own code may hold timers or sockets. A start that fails is reported where it is awaited.
    starting
      .then((server) => (now ? server.close() : server.drain(seconds)))
      .then(
        () => process.exit(code),
        () => {},
      );
  };
  process.on("SIGTERM", () => stop(++signals > 1 ? 0 : drainSeconds));
  void orphaned.then(() => {
    if (!stopping) log.info({}, "stopping, since the command that started the server has ended");
    stop(drainSeconds);
  });
  process.on("SIGINT", () => stop(0));
  process.on("uncaughtException", (error) => {
    if (code === 0) log.error({ err: error }, `stopping, since nothing caught this: ${messageOf(error)}`);
    code = 1;
    stop(0);
  });
}

async function run(
  load: Load,
  { scene, admin, adminHost, adminToken, udp, udpHost, udpPublicAddress, limit, drain = 0, ...flags }: Flags,
): Promise<void> {
  if (udp === undefined && (udpHost ?? udpPublicAddress) !== undefined)
    throw new Error("--udp-host and --udp-public-address need --udp PORT");
  const orphaned = new Promise<void>(watchLauncher);
  const { createLog } = await import("../server/log.ts");
  const { rationed } = await import("../server/room/rationed-log.ts");
  const log = createLog({ format: flags.logFormat, level: flags.logLevel });
  const start = await load(log);
  const { port, host, transport, spells, watch, record, redis, publicAddress, store, build } = flags;
  const starting = start({
    ...{ port, host, transport, spells, watch, record, redis, publicAddress, store, build },
    log,
    limits: limit,
    scene: scene === undefined ? undefined : sceneIn(scene),
    admin: admin === undefined ? undefined : { port: admin, host: adminHost, token: adminToken },
    udp: udp === undefined ? undefined : { port: udp, host: udpHost, publicAddress: udpPublicAddress },
  });
  stopOnSignals(starting, orphaned, drain, log);
  await starting;
  // One promise that Colyseus or the game does not await is no reason to end every match.
  const rejections = rationed(log);
  process.on("unhandledRejection", (error) =>
    rejections.error({ err: error }, `a promise was rejected: ${messageOf(error)}`),
  );
}

function options(): Option[] {
  const port = wholeNumber(0, 65535);
  return [
    new Option("--port <port>", "0 takes a free one").argParser(port).default(2567),
    new Option("--host <host>", "the address to listen on; 0.0.0.0 is all").default("127.0.0.1"),
    new Option("--transport <name>", "auto is uws if its native addon loads")
      .choices(["auto", "uws", "ws"])
      .default("auto"),
    new Option("--udp <port>", "offer datagrams on this UDP port; needs node-datachannel").argParser(port),
    new Option("--udp-host <ip>", "the UDP port's address, if it is not --host"),
    new Option("--udp-public-address <ip[:port]>", "where clients send datagrams, behind a NAT or a proxy"),
    new Option("--spells <dir>", "spell files, added to the game's; may be repeated").argParser(repeated),
    new Option("--watch", "reload spell files when they are saved"),
    new Option("--scene <file>", "a scene to load into each room"),
    new Option("--admin <port>", "serve the inspector, the remote protocol and metrics").argParser(port),
    new Option("--admin-host <host>", "the admin port's address; any but loopback needs a token"),
    new Option("--admin-token <token>", "what admin requests must carry"),
    new Option("--record <dir>", "write a recording of each room"),
    new Option("--redis <url>", "share rooms with the other processes on this Redis"),
    new Option("--public-address <host:port>", "where clients reach this very process"),
    new Option("--store <dir|redis>", "keep matches there, so that they outlive a crash or a deploy"),
    new Option("--build <id>", "with a store, names this version of the game (default: a hash of its code)"),
    new Option("--drain <seconds>", "how long matches may go on after SIGTERM")
      .argParser(number(0))
      .default(DEFAULT_DRAIN_SECONDS),
    new Option("--limit <name=number>", `may be repeated; the defaults: ${defaultLimits()}`).argParser(
      limitList,
    ),
    new Option("--log-format <format>", "auto is text on a terminal, and JSON otherwise")
      .choices(["auto", "text", "json"])
      .default("auto"),
    new Option("--log-level <level>", "the least that is logged")
      .choices(["info", "warn", "error", "silent"])
      .default("info"),
  ];
}

function defaultLimits(): string {
  return Object.entries(limitsOf())
    .map((pair) => pair.join("="))
    .join(", ");
}

/** Gives `command` the flags of a server, or `only` some of them, and makes it run one. */
export function serving(command: Command, load: Load, only?: readonly string[]): Command {
  for (const option of options()) {
    if (only && !only.includes(option.name())) continue;
    const name = `ROLLCAST_${option.name().toUpperCase().replaceAll("-", "_")}`;
    // Kubernetes sets NAME_PORT=tcp://… in each pod, for each Service of its namespace.
    const isServiceLink = name.endsWith("_PORT") && /^(tcp|udp|sctp):\/\//.test(process.env[name] ?? "");
    command.addOption(isServiceLink ? option : option.env(name));
  }
  return command.action((flags: Flags) => {
    const variable = (name: string): string | undefined =>
      command.getOptionValueSource(name) === "env"
        ? process.env[`ROLLCAST_${name.toUpperCase()}`]
        : undefined;
    // Commander takes any value of a switch's variable for on, even "false".
    const watch = variable("watch");
    return run(load, {
      ...flags,
      watch: watch === undefined ? flags.watch : onOrOff("ROLLCAST_WATCH", watch),
      spells: variable("spells")?.split(delimiter).filter(Boolean) ?? flags.spells,
    });
  });
}
