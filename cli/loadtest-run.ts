import { accessSync, constants, mkdirSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, extname } from "node:path";
import { fileURLToPath } from "node:url";
import { nodeCommand } from "../loadtest/load/child.ts";
import { loadTest, type LoadTestOptions } from "../loadtest/load/load-test.ts";
import { pageOf } from "../loadtest/load/page.ts";
import { Progress } from "../loadtest/load/progress.ts";
import type { OwnServerOptions } from "../loadtest/load/server-process.ts";
import { textOf } from "../loadtest/load/summary.ts";
import { judge, parseThreshold } from "../loadtest/load/thresholds.ts";
import { messageOf } from "../shared/ecs/fields/errors.ts";

const CHILD = fileURLToPath(new URL(`loadtest-child${extname(import.meta.url)}`, import.meta.url));
const BOTS_PER_WORKER = { full: 16, light: 200 };
const DEFAULT_MAX_CLIENTS = 20_000;
/** npm passes on the Ctrl-C that the terminal has already sent, so two that come this close are one. */
const SAME_SIGNAL_MS = 1000;
const INTERRUPTED = 130;

type Derived = "command" | "workers" | "server" | "capacity" | "signal" | "onProgress";

export interface LoadtestFlags extends Omit<LoadTestOptions, Derived>, OwnServerOptions {
  readonly game?: string;
  readonly workers?: number;
  readonly capacity?: boolean;
  readonly step?: number;
  readonly maxClients?: number;
  readonly threshold?: string[];
  readonly json?: boolean;
  readonly report?: string;
}

function checkFlags(flags: LoadtestFlags): void {
  const { endpoint, metrics, capacity, step, maxClients, clients, kills = 0, processes = 1 } = flags;
  if (kills > 0 && flags.store === undefined)
    throw new Error("--kills needs --store, or each kill would end matches");
  if (processes > 1 && flags.redis === undefined)
    throw new Error("--processes needs --redis, to share their rooms");
  if (metrics !== undefined && endpoint === undefined)
    throw new Error("--metrics goes with --endpoint; a server that the load test starts is measured anyway");
  if (capacity && endpoint !== undefined && metrics === undefined)
    throw new Error("--capacity with --endpoint needs --metrics, to see when ticks run late");
  if (!capacity && (step ?? maxClients) !== undefined)
    throw new Error("--step and --max-clients go with --capacity");
  if (maxClients !== undefined && maxClients < clients)
    throw new Error("--max-clients is less than --clients");
}

/** A long run must not end with nowhere to put its page. */
function checkWritable(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    const found = statSync(file, { throwIfNoEntry: false });
    if (found?.isDirectory()) throw new Error("it is a folder");
    accessSync(found ? file : dirname(file), constants.W_OK);
  } catch (error) {
    throw new Error(`--report: cannot write ${file}: ${messageOf(error)}`, { cause: error });
  }
}

/** The first Ctrl-C ends the run with a report, and the second ends it at once. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.on(signal, () => {
      if (performance.now() - firstAt > SAME_SIGNAL_MS) process.exit(INTERRUPTED);
      if (controller.signal.aborted) return;
      firstAt = performance.now();
      process.stderr.write("\nStopping, once the last outcomes are in. Press Ctrl-C again to quit.\n");
      controller.abort();
    });
  }
  return controller.signal;
}

/** Gives the exit code. */
export async function runLoadtest(flags: LoadtestFlags): Promise<number> {
  const { game, clients, transport, udp, spells, watch, record, redis, store } = flags;
  const { step = clients, maxClients = Math.max(clients, DEFAULT_MAX_CLIENTS) } = flags;
  checkFlags(flags);
  const thresholds = (flags.threshold ?? []).map(parseThreshold);
  if (flags.report !== undefined) checkWritable(flags.report);

  const most = flags.capacity ? maxClients : clients;
  const needed = Math.ceil(most / BOTS_PER_WORKER[flags.light ? "light" : "full"]);
  const progress = new Progress();
  const measured = await loadTest({
    ...flags,
    command: (role) => nodeCommand(CHILD, role, ...(game === undefined ? [] : [game])),
    workers: Math.min(most, flags.workers ?? Math.max(1, Math.min(needed, availableParallelism() - 1))),
    server: { transport, udp, spells, watch, record, redis, store, module: game },
    capacity: flags.capacity ? { step, maxClients } : undefined,
    signal: interruption(),
    onProgress: (moment, counts, done) => progress.show(moment, counts, done),
  }).finally(() => progress.stop());

  const report = judge(measured, thresholds);
  process.stdout.write(flags.json ? `${JSON.stringify(report, null, 2)}\n` : textOf(report));
  for (const line of [...report.failures, ...report.problems]) process.stderr.write(`${line}\n`);
  if (flags.report !== undefined) writeFileSync(flags.report, pageOf(report));
  return !report.ok ? 1 : report.interrupted ? INTERRUPTED : 0;
}
