import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { type Spent, sumSpending } from "../../server/replication/spending.ts";
import type { ServerSample } from "./samples.ts";

const ANSWER_MS = 5000;
const CPU = "process_cpu_seconds_total";
const TICK = "rollcast_tick_seconds";
const LATENESS = "rollcast_tick_lateness_seconds";

async function get(what: string, url: URL, token?: string): Promise<{ status: number; text: string }> {
  try {
    const headers = token === undefined ? undefined : { authorization: `Bearer ${token}` };
    const response = await fetch(url, {
      headers,
      redirect: "manual",
      signal: AbortSignal.timeout(ANSWER_MS),
    });
    return { status: response.status, text: await response.text() };
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } };
    const why = name === "TimeoutError" ? `no answer in ${ANSWER_MS / 1000} s` : messageOf(cause ?? error);
    throw new Error(`cannot reach ${what}: ${why || cause?.code}`, { cause: error });
  }
}

/** Throws unless something answers at `endpoint`. Gives its transport, if it tells. */
export async function reach(endpoint: string): Promise<string | null> {
  const url = new URL(endpoint.replace(/^ws/i, "http"));
  url.pathname = `${url.pathname.replace(/\/$/, "")}/healthz`;
  const { text } = await get(endpoint, url);
  // A game inside a user's own Colyseus app has no such page, and that is no fault.
  return /"transport":\s*"(uws|ws)"/.exec(text)?.[1] ?? null;
}

/** Prometheus's text format: each metric's values by their `le` label, summed over all other labels. */
function parse(text: string): Map<string, Map<number, number>> {
  const metrics = new Map<string, Map<number, number>>();
  for (const [, name, labels = "", value] of text.matchAll(/^(\w+)(?:\{(.*)\})? (\S+)/gm)) {
    const bound = Number(/(?:^|,)le="([^"]*)"/.exec(labels)?.[1].replace("+Inf", "Infinity") ?? 0);
    const values = metrics.get(name) ?? new Map<number, number>();
    metrics.set(name, values.set(bound, (values.get(bound) ?? 0) + Number(value)));
  }
  return metrics;
}

function spendingIn(text: string): Spent[] {
  const lines = text.matchAll(/^rollcast_packed_(bytes|values)_total\{(.*)\} (\S+)/gm);
  const parts = [...lines].map(([, key, labels, value]): Spent => {
    const label = (name: string): string =>
      new RegExp(`(?:^|,)${name}="((?:[^"\\\\]|\\\\.)*)"`).exec(labels)?.[1].replace(/\\(["\\])/g, "$1") ??
      "";
    const floats = label("floats") === "true";
    return { part: label("part"), field: label("field"), floats, bytes: 0, values: 0, [key]: Number(value) };
  });
  return sumSpending([parts]);
}

/** Each new observation as the upper bound of its bucket, in ms. Past the last bound it is twice that. */
function observations(now = new Map<number, number>(), before = new Map<number, number>()): number[] {
  const values: number[] = [];
  const bounds = [...now.keys()].sort((a, b) => a - b);
  bounds.forEach((bound, i) => {
    const upTo = (now.get(bound) ?? 0) - (before.get(bound) ?? 0);
    while (values.length < upTo) values.push(1000 * (bound === Infinity ? 2 * (bounds[i - 1] ?? 0) : bound));
  });
  return values;
}

/** Reads a server's figures from its Prometheus page. Throws now if the page does not have them. */
export async function watchMetrics(address: string, token?: string): Promise<() => Promise<ServerSample>> {
  const url = new URL(address);
  if (url.pathname === "/") url.pathname = "/metrics";
  const scrape = async (): Promise<{ at: number; metrics: ReturnType<typeof parse>; spent: Spent[] }> => {
    const { status, text } = await get(`the metrics at ${address}`, url, token);
    if (status !== 200) throw new Error(`the metrics at ${address} answered with status ${status}`);
    const metrics = parse(text);
    const missing = [CPU, `${TICK}_bucket`, `${LATENESS}_bucket`].find((name) => !metrics.has(name));
    if (missing) throw new Error(`${address} has no ${missing}; give the address of the server's admin port`);
    return { at: performance.now(), metrics, spent: spendingIn(text) };
  };
  let last = await scrape();
  return async () => {
    const before = last;
    const now = (last = await scrape());
    const value = (name: string, { metrics } = now): number => metrics.get(name)?.get(0) ?? 0;
    const rise = (name: string): number => Math.max(0, value(name) - value(name, before));
    const added = (name: string): number[] =>
      observations(now.metrics.get(`${name}_bucket`), before.metrics.get(`${name}_bucket`));
    return {
      wallMs: now.at - before.at,
      cpuMs: 1000 * rise(CPU),
      rssBytes: value("process_resident_memory_bytes"),
      heapBytes: value("nodejs_heap_size_used_bytes"),
      tickMs: added(TICK),
      latenessMs: added(LATENESS),
      lateTicks: rise("rollcast_late_ticks_total"),
      skippedMs: 1000 * rise("rollcast_skipped_seconds_total"),
      spent: sumSpending([now.spent], before.spent),
    };
  };
}
