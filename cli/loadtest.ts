import { Command, InvalidArgumentError, Option } from "commander";
import { number, repeated, wholeNumber } from "./flags.ts";
import { gameOption } from "./load-game.ts";
import type { LoadtestFlags } from "./loadtest-run.ts";

/** Parses a flag that takes a URL with one of these schemes. The first is the usual one. */
function url(...schemes: string[]): (text: string) => string {
  return (text) => {
    if (URL.canParse(text) && schemes.includes(new URL(text).protocol.slice(0, -1))) return text;
    throw new InvalidArgumentError(`Expected a URL such as ${schemes[0]}://127.0.0.1:2567.`);
  };
}

/** A flag of the server that the load test starts. */
function serverOption(flags: string, description: string): Option {
  return new Option(flags, `${description}, as for serve`).conflicts("endpoint");
}

export function loadtestCommand(): Command {
  return new Command("loadtest")
    .description("play a game with bots over real sockets, and report what the server and they saw")
    .addOption(gameOption())
    .option("--endpoint <url>", "the server to test (default: start one)", url("ws", "wss", "http", "https"))
    .option("--clients <count>", "how many bots", wholeNumber(1, 1e6), 16)
    .option("--duration <seconds>", "how long to play once all have joined", number(0.1, 1e6), 10)
    .option("--ramp <seconds>", "spread the joins over this long (default: 50 a second)", number(0, 1e6))
    .option("--latency <ms>", "simulated round trip", number(0, 10_000), 0)
    .option("--jitter <ms>", "by how much the round trip varies either way", number(0, 10_000), 0)
    .option("--loss <share>", "simulated packet loss each way; 0.05 is 5%", number(0, 1), 0)
    .option("--light", "bots that do not predict, for thousands of connections", false)
    .option(
      "--workers <count>",
      "processes of bots (default: by the clients and the cores)",
      wholeNumber(1, 256),
    )
    .option("--churn <rate>", "reconnects and replacements of a bot, each second", number(0, 1000), 0)
    .option("--seed <number>", "decides the bots' rolls", wholeNumber(0), 1)
    .option("--token <token>", "for the room's onAuth")
    .option("--capacity", "add clients after each --duration, until ticks run late")
    .option("--step <count>", "how many --capacity adds each time (default: --clients)", wholeNumber(1, 1e6))
    .option("--max-clients <count>", "where --capacity stops", wholeNumber(1, 1e6))
    .option("--threshold <rule>", "fail unless it holds, as in 'server.tickMs.p99<5'", repeated)
    .option("--json", "print the report as JSON")
    .option("--report <file>", "write the report as an HTML page with charts")
    .option("--metrics <url>", "the admin port of --endpoint, for the server's figures", url("http", "https"))
    .option("--metrics-token <token>", "that server's --admin-token")
    .addOption(serverOption("--transport <name>", "the transport").choices(["auto", "uws", "ws"]))
    .addOption(
      serverOption("--udp <port>", "offer datagrams; 0 takes a free port").argParser(wholeNumber(0, 65535)),
    )
    .addOption(serverOption("--spells <dir>", "more spell files").argParser(repeated))
    .addOption(serverOption("--watch", "reload spell files"))
    .addOption(serverOption("--record <dir>", "record each room"))
    .addOption(serverOption("--redis <url>", "share rooms through this Redis"))
    .addOption(serverOption("--store <dir|redis>", "keep matches there"))
    .addOption(
      new Option("--processes <count>", "how many servers to start on --redis, behind one address")
        .argParser(wholeNumber(1, 64))
        .conflicts("endpoint"),
    )
    .addOption(
      new Option("--kills <count>", "after --duration, kill and restart a server this often; needs --store")
        .argParser(wholeNumber(0, 1e6))
        .conflicts(["endpoint", "capacity"]),
    )
    .option("--pin", "keep the server on the first core and the bots on the others (needs taskset)")
    .action(async (flags: LoadtestFlags) => {
      const { runLoadtest } = await import("./loadtest-run.ts");
      process.exitCode = await runLoadtest(flags);
    });
}
