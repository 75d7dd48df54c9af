// What outlasts its tick keeps the parts of its scope that its runes read, and the numbers that were worked out
// as it began. A spell that reads none of these keeps nothing, and sends nothing more.

import type { Bundle, Entity, World } from "../../ecs/index.ts";
import { isHiddenFrom } from "../../game/plugin-tools.ts";
import { ANYTHING, DIRECTION, type RuneNode } from "../library/compile.ts";
import type { Facts } from "../library/formula/evaluate.ts";
import { valueOf, withValue, withValues } from "../library/formula/slots.ts";
import { type Timing, timingFrom } from "../library/timing.ts";
import { Memory, type Numbers, packPoint, unpackPoint } from "./components.ts";
import type { Scope } from "./scope.ts";

export type Recalled = Pick<Scope, "numbers" | "host" | "bound" | "focus" | "source" | "struck">;

const NOTHING: Recalled = {};

/** A key that starts with "#" is magic's own. No formula can name one, and inner runes do not keep it. */
export const slotKey = (index: number): string => `#${index}`;
const timingKey = ({ ref }: RuneNode, part: keyof Timing): string => `#${part[0]}${ref}`;

/** What `node` needs of `scope` later, with `own` numbers beside those. */
export function memoryOf(world: World, node: RuneNode, scope: Partial<Scope>, own?: Numbers): Bundle {
  const { reads } = node;
  if (reads.size === 0 && !own && !scope.bound) return [];
  const needs = (name: string): boolean => reads.has(name) || reads.has(ANYTHING);
  const kept = Object.entries(scope.numbers ?? {}).filter(([name]) => name[0] !== "#" && needs(name));
  const numbers = { ...Object.fromEntries(kept), ...own };
  const { bound = 0, caster = 0 } = scope;
  const host = (needs("host") && scope.host) || 0;
  const knowsFocus = (needs("target") || needs(DIRECTION)) && !isHiddenFrom(world, caster, scope.focus);
  const focus = (knowsFocus && scope.focus) || 0;
  const source = needs(DIRECTION) ? packPoint(scope.source) : [];
  if (!host && !bound && !focus && source.length === 0 && Object.keys(numbers).length === 0) return [];
  return Memory({ numbers, host, bound, focus, source, struck: source.length > 0 && !!scope.struck });
}

export function recall(world: World, entity: Entity): Recalled {
  const memory = world.get(entity, Memory);
  if (!memory) return NOTHING;
  const { numbers, host, bound, focus, source, struck } = memory;
  const some = (each: Entity): Entity | undefined => each || undefined;
  return {
    numbers,
    host: some(host),
    bound: some(bound),
    focus: some(focus),
    source: unpackPoint(source),
    struck,
  };
}

export function note(world: World, entity: Entity, more: Numbers): void {
  const memory = world.get(entity, Memory);
  world.insert(entity, Memory({ ...memory, numbers: { ...memory?.numbers, ...more } }));
}

/** The present values of a rune's formulas, for `dataOf`. */
export function fixSlots({ slots }: RuneNode, facts: Facts): Numbers | undefined {
  if (slots.length === 0) return undefined;
  return Object.fromEntries(slots.map((slot, i) => [slotKey(i), valueOf(slot, facts)]));
}

const filled = new WeakMap<Numbers, { node: RuneNode; data: RuneNode["data"] }>();

/** A rune's data, with the numbers that `fixSlots` gave. */
export function dataWith(node: RuneNode, numbers: Numbers | undefined): RuneNode["data"] {
  if (node.slots.length === 0 || !numbers) return node.data;
  const known = filled.get(numbers);
  if (known?.node === node) return known.data;
  const data = node.slots.reduce(
    (all, { path }, i) => withValue(all, path, numbers[slotKey(i)] ?? 0),
    node.data,
  );
  filled.set(numbers, { node, data });
  return data;
}

/** The data of the rune that made `entity`, as it was then. */
export function dataOf(world: World, node: RuneNode, entity: Entity): RuneNode["data"] {
  return node.slots.length === 0 ? node.data : dataWith(node, world.get(entity, Memory)?.numbers);
}

/** The present timing of a rune, for `timingOf`. Its repeats stop after `lasts` seconds. */
export function fixTiming(node: RuneNode, facts: Facts, lasts?: number): Numbers {
  const { timing } = node;
  const options = timing ? withValues(timing.options, timing.slots, facts) : { ...node, duration: null };
  const { delay, interval, count } = timingFrom(
    options,
    Math.min(lasts ?? Infinity, timing?.lasts ?? Infinity),
  );
  return {
    [timingKey(node, "delay")]: delay,
    [timingKey(node, "interval")]: interval,
    [timingKey(node, "count")]: count === Infinity ? -1 : count,
  };
}

export function timingOf(node: RuneNode, numbers: Numbers | undefined): Timing {
  const count = numbers?.[timingKey(node, "count")];
  if (!numbers || count === undefined) return node;
  const [delay, interval] = [numbers[timingKey(node, "delay")], numbers[timingKey(node, "interval")]];
  return { delay, interval, count: count < 0 ? Infinity : count };
}
