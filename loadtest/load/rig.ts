import { availableParallelism, cpus } from "node:os";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { BotsProcess } from "./bots-process.ts";
import { Child } from "./child.ts";
import { Fleet } from "./fleet.ts";
import type { Reading } from "./period.ts";
import { reach, watchMetrics } from "./remote-server.ts";
import type { ServerSample } from "./samples.ts";
import type { OwnServerOptions } from "./server-process.ts";
import type { SwarmOptions } from "./swarm.ts";

export interface RigOptions extends Omit<SwarmOptions, "endpoint" | "worker"> {
  /** The command of a child process in this role. */
  readonly command: (role: "server" | "bots") => string[];
  readonly workers: number;
  /** Without it, the rig starts a server. */
  readonly endpoint?: string;
  readonly server: OwnServerOptions;
  /** How many servers it starts. */
  readonly processes?: number;
  /** How often a server is killed in the steady phase. */
  readonly kills?: number;
  readonly metrics?: string;
  readonly metricsToken?: string;
  /** Keeps the server on the first core and the bots on the others. */
  readonly pin?: boolean;
}

export function describeMachine(): string {
  return `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? process.arch}, Node ${process.version}`;
}

/** The processes of a load test: the bots', and the server's unless there is one already. */
export class Rig {
  game = { name: "", tickRate: 1 };
  endpoint = "";
  transport: string | null = null;
  /** Why the run cannot go on, or could not be measured. */
  readonly breakdowns = new Set<string>();
  fleet: Fleet | undefined;
  readonly #options: RigOptions;
  #workers: Child<BotsProcess>[] = [];
  #sampleServer: (() => Promise<ServerSample | undefined>) | undefined;
  #added = 0;
  #churned = 0;

  constructor(options: RigOptions) {
    this.#options = options;
  }

  /** Where the server's figures come from. */
  get source(): "process" | "metrics" | undefined {
    const { endpoint, metrics } = this.#options;
    return endpoint === undefined ? "process" : metrics === undefined ? undefined : "metrics";
  }

  async start(): Promise<void> {
    const { endpoint, metrics, metricsToken, workers, seed, light, latency, jitter, loss, token } =
      this.#options;
    if (endpoint !== undefined) {
      this.endpoint = endpoint;
      this.transport = await reach(endpoint);
      if (metrics !== undefined) this.#sampleServer = await watchMetrics(metrics, metricsToken);
    }
    const spawn = (): Child<BotsProcess> => new Child("a process of bots", this.#command("bots"));
    this.#workers = Array.from({ length: workers }, spawn);
    [[this.game]] = await Promise.all([
      Promise.all(this.#workers.map((worker) => worker.call("load"))),
      endpoint === undefined && this.#startServer(),
    ]);
    const swarm = { endpoint: this.endpoint, seed, light, latency, jitter, loss, token };
    await Promise.all(this.#workers.map((child, worker) => child.call("start", { ...swarm, worker })));
    // The first sample would hold the cost of starting up.
    await this.#sampleServer?.();
  }

  /** Lets `count` more bots join, evenly over `ms`. */
  async add(count: number, ms: number): Promise<void> {
    const delays = this.#workers.map((): number[] => []);
    for (let i = 0; i < count; i++) delays[this.#added++ % delays.length].push((i * ms) / count);
    await Promise.all(this.#workers.map((worker, i) => this.#attempt(worker.call("add", delays[i]))));
  }

  churn(): void {
    void this.#attempt(this.#workers[this.#churned++ % this.#workers.length].call("churn"));
  }

  async kill(): Promise<void> {
    await this.#attempt(this.fleet?.kill());
  }

  /** Resolves once the killed server's successor listens. */
  async refill(): Promise<void> {
    await this.#attempt(this.fleet?.refill());
  }

  /** What the processes that still answer have measured. */
  async read(): Promise<Reading> {
    const [server, bots] = await Promise.all([
      this.#attempt(this.#sampleServer?.()),
      Promise.all(this.#workers.map((worker) => this.#attempt(worker.call("sample")))),
    ]);
    return { server, bots: bots.filter((sample) => sample !== undefined) };
  }

  /** Lets the bots get their last outcomes and leave, and stops the server. Gives the last reading. */
  async drain(): Promise<Reading> {
    await Promise.all(this.#workers.map((worker) => this.#attempt(worker.call("stop"))));
    const reading = await this.read();
    await this.#attempt(this.fleet?.stop());
    return reading;
  }

  async close(): Promise<void> {
    await Promise.all([this.fleet, ...this.#workers].map((child) => child?.close()));
  }

  async #startServer(): Promise<void> {
    const { server, processes = 1, kills = 0, seed } = this.#options;
    const fleet = new Fleet({
      command: this.#command("server"),
      server,
      processes,
      audited: kills > 0,
      seed,
    });
    this.fleet = fleet;
    await fleet.start();
    ({ endpoint: this.endpoint, transport: this.transport } = fleet);
    this.#sampleServer = () => fleet.sample();
  }

  #command(role: "server" | "bots"): string[] {
    const command = this.#options.command(role);
    if (!this.#options.pin) return command;
    if (availableParallelism() < 2) throw new Error("--pin needs at least two cores");
    return ["taskset", "--cpu-list", role === "server" ? "0" : `1-${availableParallelism() - 1}`, ...command];
  }

  async #attempt<T>(call: Promise<T> | undefined): Promise<T | undefined> {
    try {
      return await call;
    } catch (error) {
      this.breakdowns.add(messageOf(error));
    }
  }
}
