import type { Percentiles } from "./distribution.ts";
import type { Capacity, Report } from "./report.ts";
import type { Memory } from "./timeline.ts";

type Row = readonly [label: string, text: string];

const LIMITS: Record<Capacity["limit"], string> = {
  server: "with more, ticks ran late",
  generator: "or more: the generator was the limit",
  "max-clients": "or more: --max-clients was reached",
  fault: "with more, the run failed",
  interrupt: "or more: the search was interrupted",
};

/** The JSON has the rest. */
const LISTED_PARTS = 6;
/** Below this, a run says more about WebSockets than about datagrams. */
const FEW_DATAGRAMS_PERCENT = 50;

function figure(value: number | null, unit = ""): string {
  return value === null ? "n/a" : `${value >= 100 ? Math.round(value) : Number(value.toPrecision(3))}${unit}`;
}

function times({ count, p50, p90, p99, p999, max }: Percentiles): string {
  const parts = Object.entries({ p50, p90, p99, "p99.9": p999, max });
  return count === 0 ? "n/a" : `${parts.map(([name, ms]) => `${name} ${figure(ms)}`).join(", ")} ms`;
}

function memory({ first, last, peak, growthPerMinute }: Memory): string {
  const growth = growthPerMinute === null ? "" : `, ${figure(growthPerMinute)} MB a minute after warm-up`;
  return first === null ? "n/a" : `${figure(first)} to ${figure(last)} MB, peak ${figure(peak)}${growth}`;
}

function counted(counts: Readonly<Record<string, number>>): string {
  const parts = Object.entries(counts).map(([name, count]) => `${count} ${name}`);
  return parts.join(", ") || "none";
}

function serverRows({ server }: Report): Row[] {
  if (server === null) return [["Server", "not measured; give --metrics"]];
  const bounds = server.source === "metrics" ? " (upper bounds of buckets)" : "";
  return [
    ["Tick time", times(server.tickMs) + bounds],
    ["Tick lateness", times(server.latenessMs) + bounds],
    ["Late ticks", `${figure(server.latePercent, "%")} started more than a tick late`],
    ["Server CPU", `${figure(server.cpuPercent, "%")} of one core`],
    ["Server memory", memory(server.rssMb)],
    ["Server heap", memory(server.heapMb)],
  ];
}

function bytesRows({ bytesByPart }: Report): Row[] {
  const listed = bytesByPart
    .slice(0, LISTED_PARTS)
    .map(({ name, percent }) => `${name} ${Math.round(percent)}%`);
  const hints = bytesByPart.flatMap(({ name, hint }): Row[] => (hint ? [["Hint", `${name}: ${hint}`]] : []));
  return listed.length === 0 ? [] : [["Where the bytes go", listed.join(", ")], ...hints];
}

function crashRows({ crashes: { kills, appliedTwice, rewinds, resumeMs } }: Report): Row[] {
  if (kills + resumeMs.count === 0) return [];
  const counts = { "servers killed": kills, "seats resumed": resumeMs.count, rewound: rewinds };
  return [
    ["Crashes", counted({ ...counts, "commands applied twice": appliedTwice })],
    ["Pause at a resume", times(resumeMs)],
  ];
}

function datagramRows({ udp, datagramPercent }: Report): Row[] {
  if (!udp || (datagramPercent ?? 0) >= FEW_DATAGRAMS_PERCENT) return [];
  const used = datagramPercent
    ? `used datagrams for only ${figure(datagramPercent, "%")} of the time`
    : "never got datagrams";
  const advice =
    "Look for an overloaded machine or blocked UDP. To fail such a run, add --threshold 'datagramPercent>90'.";
  return [
    ["Warning", `--udp was given, but the bots ${used}, so it was WebSockets that were measured. ${advice}`],
  ];
}

function capacityRows({ capacity }: Report): Row[] {
  if (capacity === null) return [];
  const stages = capacity.stages.map(({ clients, latePercent, serverCpuPercent }): Row => {
    const text = `${figure(latePercent, "%")} of ticks late, server CPU ${figure(serverCpuPercent, "%")}`;
    return [`${clients} clients`, text];
  });
  return [...stages, ["Capacity", `${capacity.clients} clients, ${LIMITS[capacity.limit]}`]];
}

/** A report in words, for the terminal and the page alike. */
export function summaryOf(report: Report): Row[] {
  const { joined, failedJoins, left, reconnects, disconnects, rollbacks, generator } = report;
  const { in: bytesIn, out: bytesOut } = report.bytesPerClientSecond;
  const warning = "The bots fell behind, so the generator was the limit and the times include its delay.";
  const advice = "Use --light, more --workers, or another machine.";
  return [
    ["Run", `${report.clients} ${report.bots} bots of ${report.game} for ${figure(report.seconds)} s`],
    ["Endpoint", `${report.endpoint}${report.transport === null ? "" : ` on ${report.transport}`}`],
    [
      "Network",
      `${report.latency} ms of round trip added, with ${report.jitter} ms of jitter and ${figure(100 * report.loss, "%")} loss`,
    ],
    [
      "Channel",
      report.datagramPercent
        ? `datagrams for ${figure(report.datagramPercent, "%")} of the time`
        : "WebSocket",
    ],
    ["Machine", report.machine],
    [
      "Clients",
      counted({ joined, failed: failedJoins, left, reconnected: reconnects, disconnected: disconnects }),
    ],
    ["Commands", counted(report.commands)],
    ["Refusals", counted(report.refusals)],
    ["Desyncs", `${report.desyncs} in ${report.checks} checksums`],
    ...crashRows(report),
    ["Join time", times(report.joinMs)],
    ["Command to outcome", times(report.outcomeMs)],
    ["Bytes a second", `${figure(bytesIn)} to each client, ${figure(bytesOut)} from each`],
    ...bytesRows(report),
    [
      "Rollbacks",
      `${figure(rollbacks.perClientSecond)} a second for each client; ${rollbacks.corrections} corrections`,
    ],
    ...serverRows(report),
    [
      "Generator CPU",
      `${figure(generator.cpuPercent, "%")} of one core, in the busiest of ${report.workers}`,
    ],
    ["Generator lag", times(generator.lagMs)],
    ...(generator.limited ? [["Warning", `${warning} ${advice}`] as const] : []),
    ...((report.server?.latePercent ?? 0) > 1
      ? [
          [
            "Warning",
            "The server fell behind. To fail such a run, add --threshold 'server.latePercent<1'.",
          ] as const,
        ]
      : []),
    ...datagramRows(report),
    ...capacityRows(report),
    ["Result", `${report.ok ? "passed" : "failed"}${report.interrupted ? ", and was interrupted" : ""}`],
  ];
}

export function textOf(report: Report): string {
  return summaryOf(report)
    .map(([label, text]) => `${label.padEnd(20)}${text}\n`)
    .join("");
}
