import type { Access } from "../query/binding.ts";
import { listOf, type Schedule, type Scheduled } from "./schedule.ts";
import type { Phase } from "./phases.ts";
import { syncPoint } from "./system.ts";
import type { World } from "../world.ts";

/** Two systems with no order between them, although one writes what the other uses. */
export interface Ambiguity {
  readonly phase: string;
  /** Their names, in the order in which they run. */
  readonly systems: readonly [string, string];
  /**
   * The names of the components, resources and messages that they share, or "World" if one takes the whole
   * world.
   */
  readonly conflicts: readonly string[];
}

type Use = Pick<Access["queries"][number], "with" | "without"> & { writes: boolean };

/** Each way in which a system reaches `name`. Outside a query, that is on any entity. */
function usesOf(access: Access, name: string): Use[] {
  const queries = access.queries.filter(({ reads, writes }) => reads.has(name) || writes.has(name));
  if (queries.length > 0) return queries.map((each) => ({ ...each, writes: each.writes.has(name) }));
  const writes = access.writes.has(name);
  return writes || access.reads.has(name) ? [{ with: [], without: [], writes }] : [];
}

function conflicts(a: Access, b: Access): string[] {
  if (a.exclusive || b.exclusive) return ["World"];
  const excludes = (one: Use, other: Use): boolean => one.without.some((name) => other.with.includes(name));
  const clash = (x: Use, y: Use): boolean => (x.writes || y.writes) && !excludes(x, y) && !excludes(y, x);
  return [...a.writes, ...b.writes].filter((name) =>
    usesOf(a, name).some((x) => usesOf(b, name).some((y) => clash(x, y))),
  );
}

/** What a system's conditions read counts as its own. */
function conflictsOf(a: Scheduled, b: Scheduled): string[] {
  if (a.system === syncPoint || b.system === syncPoint) return [];
  const accesses = (own: Scheduled, other: Scheduled): Access[] =>
    [own, ...own.gates.filter((gate) => !other.gates.includes(gate))].map(({ runner }) => runner.access);
  const names = accesses(a, b).flatMap((x) => accesses(b, a).flatMap((y) => conflicts(x, y)));
  return [...new Set(names)].sort();
}

/** The indices of the systems in the order of a run, and for each system all that are ordered after it. */
function reachOf(schedule: Schedule): { order: number[]; later: Set<number>[] } {
  const order = schedule.steps().flatMap((step) => (step ? [schedule.systems.indexOf(step)] : []));
  const later = order.map(() => new Set<number>());
  for (const node of [...order].reverse()) {
    for (const { from, to } of schedule.edges)
      if (from === node) for (const each of [to, ...later[to]]) later[node].add(each);
  }
  return { order, later };
}

function ambiguitiesOf(schedule: Schedule): Ambiguity[] {
  const { order, later } = reachOf(schedule);
  const excused = new Set<string>();
  for (const { members, ordering } of schedule.rules) {
    const others = listOf(ordering.ambiguousWith).flatMap((member) => schedule.expand(member));
    for (const a of members.flatMap((member) => schedule.expand(member)))
      for (const b of others) excused.add(`${a} ${b}`).add(`${b} ${a}`);
  }
  return order.flatMap((a, i) =>
    order.slice(i + 1).flatMap((b): Ambiguity[] => {
      const [first, second] = [schedule.systems[a], schedule.systems[b]];
      const found = later[a].has(b) || excused.has(`${a} ${b}`) ? [] : conflictsOf(first, second);
      if (found.length === 0) return [];
      return [{ phase: schedule.label, systems: [first.name, second.name], conflicts: found }];
    }),
  );
}

/**
 * Finds pairs of systems whose order matters but is set only by the order in which they were added. By
 * default it checks all phases.
 */
export function ambiguities(world: World, phase?: Phase): Ambiguity[] {
  return (phase === undefined ? [...world.schedules.all.values()] : [world.schedules.get(phase)]).flatMap(
    ambiguitiesOf,
  );
}

function quoted(...lines: string[]): string {
  return `"${lines.map((line) => line.replace(/["\\]/g, "\\$&").replace(/\s/g, " ")).join("\\n")}"`;
}

/**
 * Returns a graph of a phase in Graphviz's DOT format. Systems are numbered in run order, and show their
 * conditions. A solid arrow is an ordering. Dashed arrows lead from a system with commands to its sync point,
 * and on to the systems after it.
 */
export function scheduleGraph(world: World, phase: Phase): string {
  const schedule = world.schedules.get(phase);
  const { order, later } = reachOf(schedule);
  const lines: string[] = [];
  let syncs = 0;
  let batch: number[] = [];
  for (const step of schedule.steps()) {
    if (step) {
      const i = schedule.systems.indexOf(step);
      const label = quoted(
        `${order.indexOf(i) + 1}. ${step.name}`,
        ...step.gates.map(({ name }) => `if ${name}`),
      );
      lines.push(`system${i} [label=${label}];`);
      if (syncs > 0 && !batch.some((each) => later[each].has(i)))
        lines.push(`sync${syncs} -> system${i} [style=dashed];`);
      batch.push(i);
      continue;
    }
    const deferring = batch.filter((i) => schedule.systems[i].runner.access.queues.length > 0);
    batch = [];
    if (deferring.length > 0) lines.push(`sync${++syncs} [label="sync", shape=diamond];`);
    for (const i of deferring) lines.push(`system${i} -> sync${syncs} [style=dashed];`);
  }
  for (const { from, to } of schedule.edges) {
    const implied = [...later[from]].some((between) => later[between].has(to));
    if (!implied) lines.push(`system${from} -> system${to};`);
  }
  return [
    `digraph ${quoted(schedule.label)} {`,
    "  node [shape=box];",
    ...[...new Set(lines)].map((line) => `  ${line}`),
    "}",
    "",
  ].join("\n");
}
