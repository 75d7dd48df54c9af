// The process of a network whose faults are real to the kernel's TCP and to WebRTC. It runs in a network namespace of
// its own, the server's, and makes a second for the clients. Each has a TUN device, and every IP packet between them
// passes through this process, since not every kernel has netem. The namespaces have no name, and end with their processes.

import { execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Roll } from "../../../shared/ecs/schedule/random.ts";

export const SERVER_IP = "10.77.0.1";
const CLIENT_IP = "10.77.0.2";
const UDP = 17;
/** A link with a rate drops what would wait longer than this. */
const QUEUE_MS = 500;

export interface Faults {
  /** In milliseconds of round trip. */
  readonly latency?: number;
  readonly loss?: number;
  readonly bytesPerSecond?: number;
  readonly blockUdp?: boolean;
}

let faults: Faults = {};
/** Of whole IP packets, both ways, by the server's port. */
let bytes: Record<number, number> = {};
const roll = new Roll(1, ["wire"]);

/** One direction. Packets keep their order. */
function lane(portAt: 0 | 2, deliver: (packet: Buffer) => void): (packet: Buffer) => void {
  const waiting: { at: number; packet: Buffer }[] = [];
  let freeAt = 0;
  const run = (): void => {
    while (waiting[0]?.at <= performance.now()) deliver(waiting.splice(0, 1)[0].packet);
    if (waiting.length > 0) setTimeout(run, Math.max(0, waiting[0].at - performance.now()));
  };
  return (packet) => {
    const { latency = 0, loss = 0, bytesPerSecond = Infinity, blockUdp } = faults;
    const now = performance.now();
    if (packet[0] !== 0x45 || packet.length < 24) return;
    const port = packet.readUInt16BE(20 + portAt);
    bytes[port] = (bytes[port] ?? 0) + packet.length;
    if ((blockUdp && packet[9] === UDP) || roll.chance(loss) || freeAt > now + QUEUE_MS) return;
    freeAt = Math.max(freeAt, now) + (1000 * packet.length) / bytesPerSecond;
    if (waiting.push({ at: freeAt + latency / 2, packet }) === 1) run();
  };
}

/** Makes a TUN device, whose packets socat carries to a socket here. Gives the function that sends it one. */
async function device(name: string, hear: (packet: Buffer) => void): Promise<(packet: Buffer) => void> {
  const socket = createSocket({ type: "udp4", recvBufferSize: 1 << 20 }).bind(0, "127.0.0.1");
  await once(socket, "listening");
  const { port } = socket.on("message", hear).address();
  const ends = [`TUN,tun-name=${name},iff-no-pi`, `UDP4:127.0.0.1:${port},bind=127.0.0.2:${port}`];
  const socat = spawn("setpriv", ["--pdeathsig", "KILL", "socat", ...ends], { stdio: ["ignore", 2, 2] });
  while (!readFileSync("/proc/self/net/dev", "utf8").includes(name)) {
    if (socat.exitCode !== null) throw new Error("socat could not make a TUN device");
    await sleep(10);
  }
  return (packet) => socket.send(packet, port, "127.0.0.2");
}

function ip(pid: number, ...lines: string[]): void {
  execFileSync("nsenter", [`--net=/proc/${pid}/ns/net`, "ip", "-batch", "-"], { input: lines.join("\n") });
}

export const methods = {
  /** Gives a process of each namespace. */
  async start(): Promise<{ server: number; client: number }> {
    if (readFileSync("/proc/self/net/route", "utf8").trim().includes("\n"))
      throw new Error("the wire needs an empty network namespace of its own");
    // It ends when its input closes.
    const holder = spawn("unshare", ["--net", "sh", "-c", "echo; exec cat"], { stdio: ["pipe", "pipe", 2] });
    await once(holder.stdout as NodeJS.ReadableStream, "data");
    const [server, client] = [process.pid, holder.pid as number];
    ip(server, "link set lo up");
    const toServer = await device(
      "tunserver",
      lane(0, (packet) => toClient(packet)),
    );
    const toClient = await device("tunclient", lane(2, toServer));
    const up = (name: string, address: string): string[] => [
      `addr add ${address}/24 dev ${name}`,
      `link set ${name} up`,
      `route add default dev ${name}`,
    ];
    ip(server, `link set tunclient netns ${client}`, ...up("tunserver", SERVER_IP));
    ip(client, "link set lo up", ...up("tunclient", CLIENT_IP));
    return { server, client };
  },

  set(given: Faults): void {
    faults = given;
  },

  /** Since the last call. */
  takeBytes(): Record<number, number> {
    const taken = bytes;
    bytes = {};
    return taken;
  },
};
