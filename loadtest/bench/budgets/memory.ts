import { setImmediate as nextTurn } from "node:timers/promises";

/** What the process holds once the garbage is gone: the heap, and the buffers outside it. */
export async function liveBytes(): Promise<number> {
  if (gc === undefined) throw new Error("measuring memory needs node --expose-gc");
  // Buffers are freed a turn after the collection that finds them dead.
  for (let pass = 0; pass < 3; pass++) {
    gc();
    await nextTurn();
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
