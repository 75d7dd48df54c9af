import { isDeepStrictEqual } from "node:util";
import type { Case, Ratio } from "./table.ts";
import type { Measurement } from "./workload.ts";

const OURS = "rollcast";

export interface Comparison extends Ratio {
  readonly peer: string;
  /** Medians over the rounds. */
  readonly ours: number;
  readonly theirs: number;
  readonly ratio: number;
  /** The lowest and the highest round's ratio. */
  readonly spread: readonly [number, number];
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs the sides by turns, starting each round with another. Throws if their results differ. */
export async function compare(
  { ratios, peers, measure }: Case,
  { rounds, effort }: { rounds: number; effort: number },
): Promise<Comparison[]> {
  const sides = [OURS, ...peers];
  const taken: Record<string, Measurement["figures"][]> = Object.fromEntries(sides.map((side) => [side, []]));
  let expected: unknown;
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < sides.length; turn++) {
      const side = sides[(round + turn) % sides.length];
      const { figures, result } = await measure(side, effort);
      expected ??= result;
      if (!isDeepStrictEqual(result, expected))
        throw new Error(`${ratios[0].key}: ${side} computed another result than ${OURS} first did`);
      taken[side].push(figures);
    }
  }
  return ratios.map((wanted) => {
    const of = (side: string): number[] => taken[side].map((figures) => figures[wanted.figure]);
    const ascending = peers.toSorted((a, b) => median(of(a)) - median(of(b)));
    const peer = ascending[wanted.goal === "at most" ? 0 : peers.length - 1];
    const each = of(OURS).map((value, round) => value / of(peer)[round]);
    const spread = [Math.min(...each), Math.max(...each)] as const;
    return { ...wanted, peer, ours: median(of(OURS)), theirs: median(of(peer)), ratio: median(each), spread };
  });
}
