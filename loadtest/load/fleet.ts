import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { sumSpending } from "../../server/replication/spending.ts";
import { Roll } from "../../shared/ecs/schedule/random.ts";
import { startBalancer } from "./balancer.ts";
import { Child } from "./child.ts";
import type { ServerSample } from "./samples.ts";
import type { OwnServerOptions, ServerProcess } from "./server-process.ts";

export interface FleetOptions {
  readonly command: string[];
  readonly server: OwnServerOptions;
  readonly processes: number;
  /** Whether servers will be killed, so that what they apply has to be written down. */
  readonly audited: boolean;
  readonly seed: number;
}

interface Member {
  readonly child: Child<ServerProcess>;
  readonly port: number;
}

/** uWebSockets.js cannot listen again at once on a port that it got by asking for 0. */
export async function freePort(): Promise<number> {
  const probe = createServer();
  await once(probe.listen(0, "127.0.0.1"), "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

function sum(samples: readonly ServerSample[]): ServerSample | undefined {
  const total = (key: "cpuMs" | "rssBytes" | "heapBytes" | "lateTicks" | "skippedMs"): number =>
    samples.reduce((sofar, sample) => sofar + sample[key], 0);
  if (samples.length <= 1) return samples[0];
  return {
    wallMs: Math.max(...samples.map(({ wallMs }) => wallMs)),
    ...{ cpuMs: total("cpuMs"), rssBytes: total("rssBytes"), heapBytes: total("heapBytes") },
    ...{ lateTicks: total("lateTicks"), skippedMs: total("skippedMs") },
    tickMs: samples.flatMap(({ tickMs }) => tickMs),
    latenessMs: samples.flatMap(({ latenessMs }) => latenessMs),
    spent: sumSpending(samples.map(({ spent }) => spent)),
  };
}

/** The server processes that a load test starts. Several are behind one balancer, and their figures are added up. */
export class Fleet {
  endpoint = "";
  transport = "";
  kills = 0;
  readonly #options: FleetOptions;
  readonly #children = new Set<Child<ServerProcess>>();
  readonly #members = new Set<Member>();
  readonly #vacant: number[] = [];
  readonly #roll: Roll;
  readonly #folder: string | undefined;
  #balancer: { close(): void } | undefined;

  constructor(options: FleetOptions) {
    this.#options = options;
    this.#roll = new Roll(options.seed, ["kills"]);
    this.#folder = options.audited ? mkdtempSync(join(tmpdir(), "rollcast-audit-")) : undefined;
  }

  /** How many commands were applied more than once, by any process. */
  get appliedTwice(): number {
    const lines = this.#audit ? readFileSync(this.#audit, "utf8").split("\n") : [];
    return lines.length - new Set(lines).size;
  }

  async start(): Promise<void> {
    const { processes, audited } = this.#options;
    await Promise.all(
      Array.from({ length: processes }, async () => this.#add(audited ? await freePort() : 0)),
    );
    if (processes === 1) return;
    const balancer = await startBalancer(() => [...this.#members].map(({ port }) => port));
    this.#balancer = balancer;
    this.endpoint = `ws://127.0.0.1:${balancer.port}`;
  }

  /** A process that is killed meanwhile is left out. */
  async sample(): Promise<ServerSample | undefined> {
    const samples = [...this.#members].map((member) =>
      member.child.call("sample").catch((error: unknown) => {
        if (this.#members.has(member)) throw error;
      }),
    );
    return sum((await Promise.all(samples)).filter((sample) => sample !== undefined));
  }

  /** Kills a process that has a match, with SIGKILL. If it was the only one, it is replaced at once. */
  async kill(): Promise<void> {
    const members = [...this.#members];
    const rooms = await Promise.all(members.map(({ child }) => child.call("rooms")));
    const victim = this.#roll.pick(members.filter((_, i) => rooms[i] > 0));
    if (victim === undefined) throw new Error("no server has a match, so there is none to kill");
    this.#members.delete(victim);
    this.kills++;
    await victim.child.kill();
    this.#children.delete(victim.child);
    this.#vacant.push(victim.port);
    if (this.#members.size === 0) await this.refill();
  }

  /** Starts a process on the port of each that was killed. */
  async refill(): Promise<void> {
    await Promise.all(this.#vacant.splice(0).map((port) => this.#add(port)));
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#members].map(({ child }) => child.call("stop")));
  }

  async close(): Promise<void> {
    this.#balancer?.close();
    await Promise.all([...this.#children].map((child) => child.close()));
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true });
  }

  get #audit(): string | undefined {
    return this.#folder && join(this.#folder, "applied");
  }

  async #add(port: number): Promise<void> {
    const child = new Child<ServerProcess>("the server", this.#options.command);
    this.#children.add(child);
    const started = await child.call("start", { ...this.#options.server, port, audit: this.#audit });
    this.transport = started.transport;
    if (this.#balancer === undefined) this.endpoint = started.endpoint;
    // The first sample would hold the cost of starting up.
    await child.call("sample");
    this.#members.add({ child, port: started.port });
  }
}
