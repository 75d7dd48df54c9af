import type { Child } from "../load/child.ts";
import { measureNetwork } from "./network/measure.ts";
import type { Trial } from "./network/scenes.ts";
import { inProcess } from "./process.ts";
import type { Measurement } from "./workload.ts";

/** One key of the table: ours divided by the peer, in one of a case's figures. */
export interface Ratio {
  readonly key: string;
  readonly figure: string;
  readonly unit: string;
  readonly goal: "at most" | "at least";
  readonly target: number;
}

export interface Case {
  readonly ratios: readonly Ratio[];
  /** The best of them is the peer. */
  readonly peers: readonly string[];
  readonly rounds: number;
  /** In a fresh process. `side` is "rollcast" or a peer. An effort of 1 is the full measurement. */
  measure(side: string, effort: number): Promise<Measurement>;
}

function measureIn(module: string, argument: object): Promise<Measurement> {
  return inProcess(module, (child: Child<{ measure(argument: object): Measurement }>) =>
    child.call("measure", argument),
  );
}

function ecsCase(name: string, target: number): Case {
  return {
    ratios: [{ key: name, figure: "perSecond", unit: "runs/s", goal: "at least", target }],
    peers: ["bitecs", "piecs"],
    rounds: 5,
    measure: (side, effort) => measureIn(`ecs/${side}`, { name, effort }),
  };
}

function kootaCase(name: string, target: number): Case {
  return {
    ratios: [{ key: name, figure: "microseconds", unit: "µs", goal: "at most", target }],
    peers: ["koota"],
    rounds: 5,
    measure: (side, effort) => measureIn(`rows/${side}`, { name, effort }),
  };
}

function timedCase(key: string, peer: string, target: number, rounds: number): Case {
  return {
    ratios: [{ key, figure: "microseconds", unit: "µs", goal: "at most", target }],
    peers: [peer],
    rounds,
    measure: (side, effort) => measureIn(key, { side, effort }),
  };
}

function networkCase(ratios: readonly Ratio[], scene: Trial["scene"], transport: Trial["transport"]): Case {
  return {
    ratios,
    peers: ["colyseus"],
    rounds: 3,
    measure: (side, effort) => measureNetwork({ side, scene, transport }, effort),
  };
}

const cpu = (key: string, target: number): Ratio => ({
  key,
  figure: "cpuPercent",
  unit: "% of a core",
  goal: "at most",
  target,
});
const BYTES: Ratio = { key: "bytes", figure: "bytesPerSecond", unit: "B/s", goal: "at most", target: 0.1 };

export const CASES: readonly Case[] = [
  networkCase([cpu("serverCpu", 0.3), BYTES], "bodies", "uws"),
  networkCase([cpu("serverCpuWs", 0.5)], "bodies", "ws"),
  networkCase([cpu("crowdCpu", 0.25)], "crowd", "uws"),
  ecsCase("packed5", 1),
  ecsCase("simpleIter", 1),
  ecsCase("fragIter", 1),
  ecsCase("entityCycle", 0.5),
  ecsCase("addRemove", 0.5),
  kootaCase("rows", 0.5),
  kootaCase("getSet", 1),
  timedCase("snapshot", "a plain copy", 3, 5),
  timedCase("rollback", "plain ticks", 1.5, 3),
];
