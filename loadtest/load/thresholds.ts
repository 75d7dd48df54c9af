import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { blankReport, type Report } from "./report.ts";

const COMPARISONS: Record<string, (value: number, bound: number) => boolean> = {
  "<": (value, bound) => value < bound,
  "<=": (value, bound) => value <= bound,
  ">": (value, bound) => value > bound,
  ">=": (value, bound) => value >= bound,
};
const REFUSALS = "refusals.";

export interface Threshold {
  readonly path: string;
  readonly comparison: string;
  readonly bound: number;
}

/** The numbers in a report, by their paths. One that was not measured is null. */
function figuresOf(value: unknown, path = ""): [string, number | null][] {
  if (value === null || typeof value === "number") return [[path, value]];
  if (!isRecord(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) => figuresOf(inner, path ? `${path}.${key}` : key));
}

/** Reads one such as `server.tickMs.p99<5`. Throws if no report has that figure. */
export function parseThreshold(text: string): Threshold {
  const [, path, comparison, bound] = /^\s*([^<>=\s]+)\s*([<>]=?)\s*(\S+)\s*$/.exec(text) ?? [];
  if (!Number.isFinite(Number(bound)))
    throw new Error(`--threshold "${text}": expected a figure, one of < <= > >=, and a number`);
  const known = figuresOf(blankReport()).map(([name]) => name);
  if (!known.includes(path) && !path.startsWith(REFUSALS))
    throw new Error(`--threshold "${text}": there is no figure ${path}; there are ${known.join(", ")}`);
  return { path, comparison, bound: Number(bound) };
}

/** The report, failed if it misses a threshold. A figure that was not measured meets none. */
export function judge(report: Report, thresholds: readonly Threshold[]): Report {
  const figures = new Map(figuresOf(report));
  const missed = thresholds.flatMap(({ path, comparison, bound }) => {
    const value = figures.get(path) ?? (path.startsWith(REFUSALS) ? 0 : null);
    if (value !== null && COMPARISONS[comparison](value, bound)) return [];
    return [
      `${path} ${value === null ? "was not measured" : `is ${value}`}, and must be ${comparison} ${bound}`,
    ];
  });
  return { ...report, ok: report.ok && missed.length === 0, failures: [...report.failures, ...missed] };
}
