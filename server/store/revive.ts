import { setImmediate as nextTurn } from "node:timers/promises";
import type { Outcome } from "../../shared/game/command.ts";
import { EMPTY_FRAME } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Opening } from "../../shared/game/simulation.ts";
import type { SavedSeat } from "../authority/seat.ts";
import { unpackFrame } from "../recording/format.ts";
import { openSimulation } from "../saves/open-simulation.ts";
import { type PackedSave, Saving } from "../saves/packed-save.ts";
import type { Resumption } from "../saves/resumption.ts";
import { STORE_VERSION, type StoredCompany, type StoredMatch } from "./records.ts";

/** The other matches of the process get a turn this often. */
const SLICE_MS = 8;

export interface Revived extends Resumption {
  readonly company: StoredCompany;
}

/** Who was in the match at its last step, with every outcome so far. */
export function lastCompany({ checkpoint, steps }: StoredMatch): StoredCompany {
  let { company } = checkpoint;
  const outcomes = new Map<number, Outcome[]>();
  for (const { entity, commands } of company.seats) outcomes.set(entity, [...commands.outcomes]);
  const ids = new Map<number, { ack: number; unnamed: number }>();
  for (const [, , , settled, changed] of steps) {
    for (const [entity, ack, unnamed, added] of settled) {
      ids.set(entity, { ack, unnamed });
      if (outcomes.get(entity)?.push(...added) === undefined) outcomes.set(entity, [...added]);
    }
    if (changed === undefined) continue;
    company = changed;
    ids.clear();
  }
  const seats = company.seats.map((seat): SavedSeat => {
    if (seat.entity === 0) return seat;
    return {
      ...seat,
      commands: { ...seat.commands, ...ids.get(seat.entity), outcomes: outcomes.get(seat.entity) ?? [] },
    };
  });
  return { ...company, seats, serverId: ids.get(0)?.unnamed ?? company.serverId };
}

/**
 * The company for a world that goes back to its checkpoint. Those who have left since stay away, and those who joined
 * since have no entity in it, so they lose their seats. A command that was settled since is not run again.
 */
function companyAtCheckpoint(then: StoredCompany, now: StoredCompany): StoredCompany {
  const earlier = new Map(then.seats.map((seat) => [seat.sessionId, seat]));
  const seats = now.seats.flatMap((seat) => {
    const old = earlier.get(seat.sessionId);
    if (seat.entity === 0) return [seat];
    return old?.entity === seat.entity ? [{ ...seat, away: old.away, commands: undone(seat, old) }] : [];
  });
  const kept = new Set(seats.map(({ entity }) => entity));
  const left = then.seats.map(({ entity }) => entity).filter((entity) => entity !== 0 && !kept.has(entity));
  return { ...now, seats, leaves: [...then.leaves, ...left] };
}

/** A client that has yet to hear of a command from after the checkpoint must not hear that it was applied. */
function undone({ commands }: SavedSeat, old: SavedSeat): SavedSeat["commands"] {
  const message = "The match went back to a time before this command.";
  const outcomes = commands.outcomes.map((outcome): Outcome => {
    const { id, ok } = outcome;
    return ok && id > old.commands.ack ? { id, ok: false, reason: "lost", message } : outcome;
  });
  return { ...commands, outcomes };
}

async function resimulate(
  game: Game,
  opening: Opening,
  { checkpoint, steps }: StoredMatch,
): Promise<PackedSave> {
  const { save, maxRewind, maxEntities } = checkpoint;
  // The process that first ran these ticks has logged their errors.
  const { simulation } = openSimulation(game, { ...opening, maxRewind, maxEntities, save }, { onError() {} });
  const { world } = simulation;
  let until = performance.now() + SLICE_MS;
  const runTo = async (tick: number, last = EMPTY_FRAME): Promise<void> => {
    while (world.tick < tick) {
      simulation.step(world.tick + 1 === tick ? last : EMPTY_FRAME);
      if (performance.now() < until) continue;
      await nextTurn();
      until = performance.now() + SLICE_MS;
    }
  };
  for (const [, lastTick, frames] of steps) {
    for (const [tick, frame, paused] of frames) {
      await runTo(tick, paused ? EMPTY_FRAME : unpackFrame(frame));
      if (paused) simulation.applyPaused(unpackFrame(frame));
    }
    await runTo(lastTick);
  }
  return new Saving(world).finish();
}

/**
 * What a stored match goes on from. Only the build that ran the ticks after the checkpoint can run them again. Throws
 * what the game throws.
 */
export async function revive(
  game: Game,
  build: string,
  opening: Opening,
  stored: StoredMatch,
): Promise<Revived> {
  const { checkpoint, steps, broken } = stored;
  const { version, lineage, save, tick } = checkpoint;
  if (version !== STORE_VERSION)
    throw new Error(`it is stored in version ${version}, and this Rollcast reads up to ${STORE_VERSION}`);
  const company = lastCompany(stored);
  if (steps.every(([, lastTick, frames]) => lastTick === tick && frames.length === 0))
    return { save, company, lineage, rewound: broken };
  if (lineage.build !== build)
    return { save, company: companyAtCheckpoint(checkpoint.company, company), lineage, rewound: true };
  return { save: await resimulate(game, opening, stored), company, lineage, rewound: broken };
}
