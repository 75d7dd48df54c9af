import type { CommandQueue } from "../query/binding.ts";
import { wrongKind } from "../storage/component.ts";
import { checkKeys } from "../fields/errors.ts";
import { cycleAmong, type Edge, orderSystems } from "./system-order.ts";
import { type Condition, isSameSystem, type Runner, syncPoint, type System } from "./system.ts";
import type { World } from "../world.ts";

/** What `systemSet` returns. */
export interface SystemSet {
  readonly kind: "set";
  readonly name: string;
}

/** Defines a system set: a named group of systems that share an order and run conditions. */
export function systemSet(name: string): SystemSet {
  return { kind: "set", name };
}

export type Many<T> = T | readonly T[];
type Member = System | SystemSet;

/** Options for `world.addSystems` and `world.configureSets`: order, sets and run conditions. */
export interface Ordering {
  readonly before?: Many<Member>;
  readonly after?: Many<Member>;
  /** Run them in the order given. */
  readonly chain?: boolean;
  readonly inSet?: Many<SystemSet>;
  /**
   * Run only if these conditions are true. They are checked once per run of the schedule, before the first of
   * the systems.
   */
  readonly runIf?: Many<Condition>;
  /** Do not add a sync point for these orderings. */
  readonly ignoreDeferred?: boolean;
  /** Do not report ambiguities with these systems or sets. */
  readonly ambiguousWith?: Many<Member>;
}

/** A condition, and what it said in this run of the schedule. */
interface Gate {
  readonly name: string;
  readonly key: string;
  readonly runner: Runner<void, boolean>;
  open: boolean | undefined;
}

/** One use of a system in a schedule. Each has its own locals and cursors. */
export interface Scheduled {
  readonly kind: "use";
  /** The system's, with a number from its second use on. */
  readonly name: string;
  readonly system: System;
  readonly key: string;
  readonly runner: Runner;
  gates: Gate[];
}

/** A system stands for all its uses. */
type Subject = Member | Scheduled;

interface Link {
  readonly first: Subject;
  readonly second: Subject;
  readonly sync: boolean;
}

/** A system, or else a sync point. */
export type Step = Scheduled | undefined;

export function listOf<T>(many: Many<T> | undefined): readonly T[] {
  return many === undefined ? [] : Array.isArray(many) ? many : [many as T];
}

function checkOrdering(members: readonly Member[], ordering: Ordering): void {
  checkKeys("ordering", ordering, [
    "before",
    "after",
    "chain",
    "inSet",
    "runIf",
    "ignoreDeferred",
    "ambiguousWith",
  ]);
  const { before, after, ambiguousWith, inSet, runIf } = ordering;
  for (const member of [members, before, after, ambiguousWith].flatMap(listOf))
    if (member?.kind !== "system" && member?.kind !== "set") throw wrongKind("system or a set", member);
  for (const set of listOf(inSet)) if (set?.kind !== "set") throw wrongKind("set", set);
  for (const condition of listOf(runIf))
    if (condition?.kind !== "system") throw wrongKind("system as a condition", condition);
}

/** The systems of one phase, and their order. */
export class Schedule {
  readonly label: string;
  readonly systems: Scheduled[] = [];
  readonly rules: { members: readonly Subject[]; ordering: Ordering; gates: Gate[] }[] = [];
  edges: Edge[] = [];
  #autoSync = true;
  #running = false;
  readonly #world: World;
  #steps: Step[] | undefined;
  #gates: Gate[] = [];
  #queues: CommandQueue[] = [];
  /** For each queue, whose it is. */
  #queueKeys: string[] = [];

  constructor(world: World, label: string) {
    this.#world = world;
    this.label = label;
  }

  set autoSync(on: boolean) {
    this.#autoSync = on;
    this.#steps = undefined;
  }

  add(systems: readonly System[], ordering: Ordering): void {
    checkOrdering([], ordering);
    const uses = [...this.systems];
    const added = systems.map((system): Scheduled => {
      if (system?.kind !== "system")
        throw new Error(`"${this.label}" was given something that is not a system`);
      if (system === syncPoint && ordering.runIf !== undefined && systems.length === 1)
        throw new Error("a sync point cannot have a condition");
      if (
        system !== syncPoint &&
        uses.some(
          ({ system: other }) =>
            other !== syncPoint && other.name === system.name && !isSameSystem(other, system),
        )
      )
        throw new Error(`"${this.label}" already has a system named "${system.name}"`);
      let { name } = system;
      for (let n = 2; uses.some((use) => use.name === name); n++) name = `${system.name}#${n}`;
      const key = `${this.label}/${name}`;
      const use: Scheduled = {
        kind: "use",
        name,
        system,
        key,
        runner: system.bind(this.#world, key),
        gates: [],
      };
      uses.push(use);
      return use;
    });
    this.#addRule(added, ordering);
    this.systems.push(...added);
  }

  configure(members: readonly Member[], ordering: Ordering): void {
    checkOrdering(members, ordering);
    this.#addRule(members, ordering);
  }

  #addRule(members: readonly Subject[], ordering: Ordering): void {
    const gates = listOf(ordering.runIf).map((condition, i) => {
      const key = `${this.label}/${members[0]?.name}|if${this.rules.length}.${i}`;
      return { name: condition.name, key, runner: condition.bind(this.#world, key), open: undefined };
    });
    this.rules.push({ members, ordering, gates });
    this.#steps = undefined;
  }

  /** The indices of the systems that a member stands for. One that is not in this schedule stands for none. */
  expand(member: Subject, path: readonly Member[] = []): number[] {
    if (member.kind === "use") return [this.systems.indexOf(member)];
    if (member.kind === "system")
      return this.systems.flatMap(({ system }, i) => (system === member ? [i] : []));
    if (path.includes(member)) {
      throw new Error(`sets contain each other: ${[...path, member].map(({ name }) => name).join(" -> ")}`);
    }
    return this.rules
      .filter(({ ordering }) => listOf(ordering.inSet).includes(member))
      .flatMap(({ members }) => members.flatMap((inner) => this.expand(inner, [...path, member])));
  }

  /** The order of one run. It ends with a sync point, unless it is empty. */
  steps(): readonly Step[] {
    return (this.#steps ??= this.#build());
  }

  run(): void {
    const steps = this.steps();
    if (steps.length === 0) return;
    if (this.#running)
      throw new Error(`"${this.label}" is running already, and cannot be run from inside itself`);
    this.#running = true;
    try {
      this.resetGates();
      for (let i = 0; i < steps.length; i++) this.runStep(steps[i]);
    } catch (error) {
      this.dropCommands();
      throw error;
    } finally {
      this.#running = false;
    }
  }

  resetGates(): void {
    for (let i = 0; i < this.#gates.length; i++) this.#gates[i].open = undefined;
  }

  runStep(step: Step): void {
    const { around, afterStep } = this.#world.schedules;
    if (step === undefined) {
      for (let i = 0; i < this.#queues.length; i++) {
        this.#queues[i].apply();
        afterStep?.(this.#queueKeys[i]);
      }
      return;
    }
    // Every gate is asked, so that one which keeps a cursor does not depend on the others.
    let open = true;
    for (let i = 0; i < step.gates.length; i++)
      if (!(step.gates[i].open ??= Boolean(step.gates[i].runner.run()))) open = false;
    if (open && around === undefined) step.runner.run();
    else if (open) around?.(step.key, step.runner.run.bind(step.runner, undefined));
    afterStep?.(step.key);
  }

  dropCommands(): void {
    for (const queue of this.#queues) queue.clear();
  }

  #build(): Step[] {
    const { systems } = this;
    this.edges = this.#findEdges();
    for (const each of systems) each.gates = [];
    for (const { members, gates } of this.rules) {
      for (const i of new Set(members.flatMap((member) => this.expand(member))))
        systems[i].gates.push(...gates);
    }
    const nodes = systems.map(({ name, runner }) => ({
      name,
      hasCommands: runner.access.queues.length > 0,
    }));
    const batches = orderSystems(this.label, nodes, this.edges);
    this.#gates = this.rules.flatMap(({ gates }) => gates);
    const owners = [...batches.flat().map((i) => systems[i]), ...this.#gates];
    this.#queues = owners.flatMap(({ runner }) => runner.access.queues);
    this.#queueKeys = owners.flatMap(({ key, runner }) => runner.access.queues.map(() => key));
    return batches.flatMap((batch) => [...batch.map((i) => systems[i]), undefined]);
  }

  #findEdges(): Edge[] {
    const links: Link[] = [];
    for (const { members, ordering } of this.rules) {
      const sync = this.#autoSync && !ordering.ignoreDeferred;
      members.forEach((member, i) => {
        for (const second of listOf(ordering.before)) links.push({ first: member, second, sync });
        for (const first of listOf(ordering.after)) links.push({ first, second: member, sync });
        if (ordering.chain && i > 0) links.push({ first: members[i - 1], second: member, sync });
      });
    }
    this.#warnOfEmptyCycle(links);
    // An order that passes through an empty set still holds.
    const targets = (member: Subject, passed: Subject[]): number[] => {
      const own = this.expand(member);
      if (own.length > 0 || passed.includes(member)) return own;
      return links.flatMap(({ first, second }) =>
        first === member ? targets(second, [...passed, member]) : [],
      );
    };
    return links.flatMap(({ first, second, sync }) =>
      this.expand(first).flatMap((from) =>
        targets(second, []).map((to) => ({ from, to, sync: sync || this.systems[to].system === syncPoint })),
      ),
    );
  }

  /** A cycle among members that hold no system orders nothing, until one of them gets a system. */
  #warnOfEmptyCycle(links: readonly Link[]): void {
    const isEmpty = (member: Subject): boolean => this.expand(member).length === 0;
    const among = links.filter(({ first, second }) => isEmpty(first) && isEmpty(second));
    const members = [...new Set(among.flatMap(({ first, second }) => [first, second]))];
    const edges = among.map(({ first, second }) => ({
      from: members.indexOf(first),
      to: members.indexOf(second),
      sync: false,
    }));
    const cycle = cycleAmong(members.length, edges)?.map((each) => members[each].name);
    if (cycle)
      this.#world.schedules.warn(
        `empty sets of "${this.label}" are ordered in a cycle: ${cycle.join(" -> ")}`,
      );
  }
}
