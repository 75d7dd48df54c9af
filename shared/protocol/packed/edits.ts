import { mixValue } from "../../ecs/fields/hash.ts";

/** One step from an old list or text to a new one: `fresh` new items, and then `length` old ones from `from` on. */
export interface Edit {
  readonly fresh: number;
  readonly from: number;
  readonly length: number;
}

/** Up to this many items, looking everywhere costs too little to put off. */
const SHORT = 64;
/** Past this many items, the search notes fewer places, and may miss a short run. */
const LONG = 4096;

/** The longer nothing has matched, the fewer places are tried. It is odd, so that it meets the places that are noted. */
const strideAfter = (misses: number): number => 1 + 2 * Math.min(misses >> 8, 7);

/**
 * The steps that make `next` out of `old`, in time proportional to their lengths. The last has no old items.
 * A run of fewer than `least` is not worth a step. Together the steps take no more items than `old` has, which
 * lets a reader bound what a packet can make it build.
 */
export function editsOf<T>(
  next: ArrayLike<T>,
  old: ArrayLike<T>,
  same: (a: T, b: T) => boolean,
  least: number,
): Edit[] {
  const edits: Edit[] = [];
  let anchors: Map<number, number> | undefined;
  let spare = old.length;
  let start = 0;
  let shift = 0;

  function keyAt(items: ArrayLike<T>, at: number): number {
    let key = 0;
    for (let i = 0; i < least; i++) key = mixValue(key, items[at + i]) | 0;
    return key;
  }

  function runAt(at: number, from: number): number {
    const most = from < 0 ? 0 : Math.min(next.length - at, old.length - from, spare);
    let length = 0;
    while (length < most && same(next[at + length], old[from + length])) length++;
    return length;
  }

  for (let at = 0; at + least <= next.length && spare >= least;) {
    // An item that changed in place needs no search. Several in a row hint that the rest has moved.
    if (anchors === undefined && (at - start >= 2 || old.length <= SHORT)) {
      anchors = new Map();
      const gap = old.length > LONG ? least : 1;
      for (let i = old.length - least; i >= 0; i -= gap) anchors.set(keyAt(old, i), i);
    }
    let [from, length] = [0, 0];
    for (const each of [at + shift, at, at + old.length - next.length, anchors?.get(keyAt(next, at)) ?? -1]) {
      const run = length > 0 && each === from ? 0 : runAt(at, each);
      if (run > length) [from, length] = [each, run];
    }
    if (length < least) {
      at += strideAfter(at - start);
      continue;
    }
    for (; at > start && from > 0 && length < spare && same(next[at - 1], old[from - 1]); length++) {
      at--;
      from--;
    }
    edits.push({ fresh: at - start, from, length });
    shift = from - at;
    spare -= length;
    start = at += length;
  }
  edits.push({ fresh: next.length - start, from: 0, length: 0 });
  return edits;
}
