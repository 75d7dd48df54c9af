import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Game } from "../../shared/game/game.ts";
import { Comparison, worded } from "./comparison.ts";
import { unpackFrame } from "./format.ts";
import { contrast, keyframeIn, keyframeOf } from "./keyframe.ts";
import type { Recording } from "./recording.ts";
import { Resimulation } from "./resimulation.ts";

export interface Verdict {
  /** Undefined if the replay matches at every tick. */
  readonly difference?: { readonly tick: number; readonly message: string };
  /** If the room closed because a tick threw: what that tick throws now, or null if it no longer does. */
  readonly crash?: string | null;
}

/** Checksums name a field, but only a keyframe has its values, so this runs on to the next. */
function valuesAtKeyframe(replay: Resimulation, lastTick: number, names: readonly string[]): string {
  let line: string | undefined;
  try {
    for (;;) {
      replay.catchUp((entry) => {
        const theirs = keyframeIn(entry);
        if (theirs === undefined) return;
        const ours = keyframeOf(replay.world);
        const found = names.map((name) => contrast(name, theirs, ours)).find(Boolean);
        line = found ? `\nAt the next keyframe, tick ${entry[1]}, ${found}.` : "";
      });
      if (line !== undefined || replay.world.tick >= lastTick) return line ?? "";
      replay.step();
    }
  } catch {
    // Once two matches have parted, an edit of one may not fit the other.
    return line ?? "";
  }
}

function crashOf(replay: Resimulation, { end }: Recording): Verdict {
  if (end?.[3] === undefined) return {};
  try {
    replay.run(unpackFrame(end[3]));
    return { crash: null };
  } catch (error) {
    const thrown = (error as Error).cause ?? error;
    return {
      crash: [messageOf(error), ...(String((thrown as Error).stack ?? "").match(/^\s+at .*/gm) ?? [])].join(
        "\n",
      ),
    };
  }
}

/**
 * Resimulates a recording, and compares every field at every tick. Throws if it is another game's.
 * `onIgnored` hears of the types and fields that were left out, because the recording never had them.
 */
export function verify(game: Game, recording: Recording, onIgnored?: (names: string[]) => void): Verdict {
  const replay = new Resimulation(game, recording, () => {});
  const { world } = replay;
  const comparison = new Comparison(world, recording);
  try {
    let names = comparison.atStart();
    while (names.length === 0) {
      replay.catchUp();
      if (world.tick >= recording.lastTick) return crashOf(replay, recording);
      names = comparison.afterTick(replay.step().entry?.[3]);
    }
    const { tick } = world;
    const message = `The replay first differs at tick ${tick}, in ${worded(names)}.`;
    return { difference: { tick, message: message + valuesAtKeyframe(replay, recording.lastTick, names) } };
  } catch (error) {
    const { tick } = world;
    const message = `The replay fails at tick ${tick}, where the match did not: ${messageOf(error)}`;
    return { difference: { tick, message } };
  } finally {
    if (comparison.ignored.size > 0) onIgnored?.([...comparison.ignored].sort());
  }
}
