import { messageOf } from "../../shared/ecs/fields/errors.ts";
import type { Game } from "../../shared/game/game.ts";
import { KEYFRAME, START, unpackFrame } from "./format.ts";
import { contrast, keyframeOf } from "./keyframe.ts";
import type { Recording } from "./recording.ts";
import { Resimulation } from "./resimulation.ts";
import { ENTITIES, FieldSums, type SumChanges } from "./sums.ts";

const MAX_NAMED = 6;

export interface Verdict {
  /** Undefined if the replay matches at every tick. */
  readonly difference?: { readonly tick: number; readonly message: string };
  /** If the room closed because a tick threw: what that tick throws now, or null if it no longer does. */
  readonly crash?: string | null;
}

/** The recording's checksums as of one tick. */
class RecordedSums {
  readonly values = new Map<string, number>();
  readonly #names: string[] = [];

  take(changes: SumChanges): void {
    for (let i = 0; i < changes.length; i += 2) {
      const key = changes[i];
      if (typeof key === "string") this.#names.push(key);
      this.values.set(typeof key === "string" ? key : this.#names[key], changes[i + 1] as number);
    }
  }
}

/** Where entities have come or gone, that is the news, and not each of their fields. */
function differing(a: ReadonlyMap<string, number>, b: ReadonlyMap<string, number>): string[] {
  const names = [...new Set([...a.keys(), ...b.keys()])].filter(
    (name) => (a.get(name) ?? 0) !== (b.get(name) ?? 0),
  );
  const telling = names.filter((name) => !name.includes(".") || !names.includes(name.split(".")[0]));
  const rank = (name: string): number => (name === ENTITIES ? 2 : name.includes(".") ? 0 : 1);
  return telling.sort((x, y) => rank(x) - rank(y) || (x < y ? -1 : 1));
}

function worded(names: readonly string[]): string {
  const word = (name: string): string =>
    name === ENTITIES ? "which entities are alive" : name.includes(".") ? name : `who has ${name}`;
  const more = names.length > MAX_NAMED ? `, and ${names.length - MAX_NAMED} more` : "";
  return names.slice(0, MAX_NAMED).map(word).join(", ") + more;
}

/** Checksums name a field, but only a keyframe has its values, so this runs on to the next. */
function valuesAtKeyframe(replay: Resimulation, lastTick: number, names: readonly string[]): string {
  let line: string | undefined;
  try {
    for (;;) {
      replay.catchUp((entry) => {
        if (entry[0] !== KEYFRAME) return;
        const ours = keyframeOf(replay.world);
        const found = names.map((name) => contrast(name, entry[2], ours)).find(Boolean);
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

/** Resimulates a recording, and compares every field at every tick. Throws if it is another game's. */
export function verify(game: Game, recording: Recording): Verdict {
  const replay = new Resimulation(game, recording, () => {});
  const { world } = replay;
  const [ours, theirs] = [new FieldSums(world), new RecordedSums()];
  const first = recording.entry(0);
  let changes = first?.[0] === START ? first[3] : [];
  try {
    for (;;) {
      let changed = changes.length > 0;
      theirs.take(changes);
      ours.update(() => (changed = true));
      const names = changed ? differing(ours.values, theirs.values) : [];
      if (names.length > 0) {
        const { tick } = world;
        const message = `The replay first differs at tick ${tick}, in ${worded(names)}.`;
        return {
          difference: { tick, message: message + valuesAtKeyframe(replay, recording.lastTick, names) },
        };
      }
      replay.catchUp();
      if (world.tick >= recording.lastTick) return crashOf(replay, recording);
      changes = replay.step().entry?.[3] ?? [];
    }
  } catch (error) {
    const { tick } = world;
    return {
      difference: {
        tick,
        message: `The replay fails at tick ${tick}, where the match did not: ${messageOf(error)}`,
      },
    };
  }
}
