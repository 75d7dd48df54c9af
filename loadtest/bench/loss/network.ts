import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import type { Child } from "../../load/child.ts";
import { startProcess } from "../process.ts";
import type { methods } from "./wire.ts";

const IS_ROOT = process.getuid?.() === 0;
const UNSHARE = ["unshare", "--net", ...(IS_ROOT ? [] : ["--map-root-user"])];

/** Two network namespaces, and the wire between them. */
export interface Network {
  readonly wire: Child<typeof methods>;
  /** What to put before a command, to run it on that side. */
  readonly onServer: readonly string[];
  readonly onClient: readonly string[];
}

/** Why this machine cannot make a network, if so. */
export function networkObstacle(): string | undefined {
  if (!existsSync("/dev/net/tun")) return "it needs Linux, with /dev/net/tun";
  if (spawnSync("sh", ["-c", "command -v ip && command -v socat"]).status !== 0)
    return "it needs ip and socat: sudo apt-get install iproute2 socat";
  const { status, stderr } = spawnSync(UNSHARE[0], [
    ...UNSHARE.slice(1),
    "ip",
    "tuntap",
    "add",
    "mode",
    "tun",
  ]);
  return status === 0 ? undefined : `this user cannot make a network namespace: ${String(stderr).trim()}`;
}

/** To remove it, close its wire and all that runs in it. */
export async function openNetwork(): Promise<Network> {
  const obstacle = networkObstacle();
  if (obstacle !== undefined) throw new Error(`cannot make a lossy network: ${obstacle}`);
  const wire = startProcess<typeof methods>("loss/wire", UNSHARE);
  const { server, client } = await wire.call("start");
  const enter = (pid: number): string[] => [
    "nsenter",
    `--target=${pid}`,
    "--net",
    ...(IS_ROOT ? [] : ["--user", "--preserve-credentials"]),
  ];
  return { wire, onServer: enter(server), onClient: enter(client) };
}
