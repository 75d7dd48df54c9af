import arena from "../../arena/index.ts";
import type { Predictor } from "../../client-sdk/prediction/predictor.ts";
import { type PastFrame, setPastFrames, withFrame } from "../../shared/game/past.ts";
import { hashSynced } from "../../shared/protocol/synced-checksum.ts";
import { TestMatch } from "../harness/test-match.ts";
import type { Measurement } from "./workload.ts";

const DEPTH = 12;
/** A client with this round trip leads the confirmed world by about `DEPTH` ticks. */
const LATENCY_MS = 150;
const WARM_UP_MS = 40_000;
const MEASURE_MS = 40_000;

/**
 * One client of a full arena goes back and forth at each patch, before its own reconciler does. So every
 * rollback has a new patch to take in, and both sides see the same states, since the match is seeded.
 */
function measure({ side, effort }: { side: string; effort: number }): Measurement {
  const match = new TestMatch(arena, { seed: 1, latency: LATENCY_MS });
  for (let i = 1; i < arena.maxPlayers; i++) match.server.addBot();
  const { engine, confirmed } = match.join({ bot: true });
  const predictor = engine.reconciler?.predictor as Predictor;
  const { world, simulation } = predictor;
  let past: readonly PastFrame[] = [];
  let [ms, runs, checksum] = [0, 0, 0];

  const rollBack = (): void => {
    predictor.rollBack();
    predictor.runTo(confirmed.tick + DEPTH);
  };
  /** The same ticks with the same commands, but with no restore and no snapshots. */
  const plainTicks = (): void => {
    for (let tick = world.tick + 1; tick <= confirmed.tick + DEPTH; tick++) {
      const { frame, commands } = engine.unsettled.frameFor(tick, predictor.me, predictor.simulation);
      if (commands.length > 0) setPastFrames(world, past);
      const { outcomes } = simulation.step(frame);
      commands.forEach((command, i) => (command.predictedAt = outcomes[i] && tick));
    }
  };

  engine.listeners.add("patch", () => {
    past = withFrame(past, confirmed, simulation.rewound, simulation.maxRewind);
    const plain = side !== "rollcast";
    if (plain) predictor.rollBack();
    const start = performance.now();
    if (plain) plainTicks();
    else rollBack();
    ms += performance.now() - start;
    runs++;
    for (const rule of arena.synced) checksum = (Math.imul(checksum, 31) + hashSynced(world, rule)) | 0;
    // Plain ticks leave the predictor without its snapshots. Both sides do this, so that they are equally warm.
    rollBack();
  });
  match.advance(WARM_UP_MS * effort);
  [ms, runs, checksum] = [0, 0, 0];
  match.advance(MEASURE_MS * effort);
  return { figures: { microseconds: (1000 * ms) / runs }, result: { runs, checksum } };
}

export const methods = { measure };
