import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Report } from "./report.ts";
import { summaryOf } from "./summary.ts";
import type { Moment } from "./timeline.ts";

/** By title: each line's figure, and its label. */
const CHARTS: Record<string, Partial<Record<keyof Moment, string>>> = {
  Load: { clients: "clients", commandsPerSecond: "commands a second" },
  "Command to outcome (ms)": { outcomeP50Ms: "p50", outcomeP99Ms: "p99" },
  "Server ticks, p99 (ms)": { tickP99Ms: "time", latenessP99Ms: "lateness" },
  "CPU (% of one core)": { serverCpuPercent: "server", generatorCpuPercent: "busiest generator" },
  "Memory (MB)": { serverRssMb: "server", serverHeapMb: "server heap", generatorRssMb: "generators" },
  "Bytes a second for each client": { bytesInPerClient: "received", bytesOutPerClient: "sent" },
  "Generator lag (ms)": { generatorLagP99Ms: "p99" },
};

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; max-width: 1100px; margin: 2em auto; padding: 0 1em }
th { text-align: left; vertical-align: top; padding-right: 2em; white-space: nowrap }
.failed { color: #b3261e }
#charts { display: flex; flex-wrap: wrap; gap: 2em; margin-top: 2em }
.u-title { font-size: 15px }`;

const DRAW = `
const { timeline } = JSON.parse(document.getElementById("report").textContent);
const colors = ["#0072b2", "#d55e00", "#009e73"];
const holder = document.getElementById("charts");
for (const [title, labels] of Object.entries(${JSON.stringify(CHARTS)})) {
  const keys = Object.keys(labels).filter((key) => timeline.some((moment) => moment[key] !== null));
  if (keys.length === 0) continue;
  const options = {
    title,
    width: Math.min(520, holder.clientWidth),
    height: 240,
    scales: { x: { time: false }, y: { range: (_, low, high) => [0, high * 1.1 || 1] } },
    series: [{ label: "second" }, ...keys.map((key, i) => ({ label: labels[key], stroke: colors[i], width: 2 }))],
  };
  new uPlot(options, ["seconds", ...keys].map((key) => timeline.map((moment) => moment[key])), holder);
}`;

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function uplot(file: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(`uplot/dist/${file}`), "utf8");
}

/** One HTML file that loads nothing else. It holds the whole report as JSON too. */
export function pageOf(report: Report): string {
  const title = escape(`Load test of ${report.game}: ${report.ok ? "passed" : "failed"}`);
  const faults = [...report.failures, ...report.problems].map((text) => `<li>${escape(text)}</li>`);
  const rows = summaryOf(report).map(
    ([label, text]) => `<tr><th>${escape(label)}</th><td>${escape(text)}</td></tr>`,
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${uplot("uPlot.min.css")}${STYLE}</style>
<h1>${title}</h1>
<ul class="failed">${faults.join("")}</ul>
<table>${rows.join("\n")}</table>
<div id="charts"></div>
<script type="application/json" id="report">${JSON.stringify(report).replaceAll("<", "\\u003c")}</script>
<script>${uplot("uPlot.iife.min.js")}</script>
<script>${DRAW}</script>
</html>
`;
}
