import type { SystemError } from "../../shared/ecs/fields/errors.ts";
import type { World } from "../../shared/ecs/world.ts";
import { EMPTY_FRAME, type Frame } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import type { SettledCommand } from "../../shared/game/match.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import { show } from "../../shared/text/suggest.ts";
import { applyEdit } from "../admin/edit.ts";
import { pausedFrameOf } from "../authority/paused-frame.ts";
import { loadSave, openSimulation } from "../saves/open-simulation.ts";
import type { PackedSave } from "../saves/packed-save.ts";
import { EDIT, type Entry, TICK, unpackFrame } from "./format.ts";
import { meetTypesOf } from "./meet-type.ts";
import type { Recording } from "./recording.ts";

/** Runs a recording's frames and edits through a game's code. */
export class Resimulation {
  readonly world: World;
  /** The index of the first entry that has not been used. It must be restored with the world. */
  position = 1;
  readonly #simulation: Simulation;
  readonly #recording: Recording;

  /** Throws if the recording is another game's. `onError` hears of what the server logged and went on from. */
  constructor(game: Game, recording: Recording, onError: (error: SystemError) => void) {
    const { game: name, tickRate, opening } = recording.start;
    if (name !== game.name)
      throw new Error(
        `it is a recording of ${show(name)}, not of ${show(game.name)}; give its game with --game`,
      );
    if (tickRate !== game.tickRate)
      throw new Error(
        `it has ${tickRate} ticks a second, and this build of ${game.name} has ${game.tickRate}`,
      );
    this.#recording = recording;
    this.#simulation = openSimulation(game, opening, { onError }).simulation;
    this.world = this.#simulation.world;
  }

  /** Runs the next tick. Gives its entry, if it has one, and the commands that it settled. */
  step(): { entry?: Extract<Entry, [typeof TICK, ...unknown[]]>; settled: SettledCommand[] } {
    const next = this.#recording.entry(this.position);
    if (next?.[0] !== TICK || next[1] !== this.world.tick + 1) return { settled: this.run(EMPTY_FRAME) };
    this.position++;
    return { entry: next, settled: this.run(unpackFrame(next[2]), next[4]) };
  }

  /** Goes to the save that the entry at `index` holds. */
  load(save: PackedSave, index: number): void {
    loadSave(this.#simulation, save);
    this.position = index + 1;
  }

  /** Moves to the next tick without running it. */
  skip(): void {
    this.world.time.advance();
    const next = this.#recording.entry(this.position);
    if (next?.[0] === TICK && next[1] === this.world.tick) this.position++;
  }

  /**
   * Uses up the entries that come between this tick and the next, and makes the edits among them.
   * If an edit throws, another call goes on after it.
   */
  catchUp(visit?: (entry: Entry) => void): void {
    for (;;) {
      const entry = this.#recording.entry(this.position);
      if (entry === undefined || entry[1] > this.world.tick) return;
      this.position++;
      visit?.(entry);
      if (entry[0] !== EDIT) continue;
      const frame = pausedFrameOf(entry[2]);
      meetTypesOf(this.world, entry[2]);
      if (frame) this.#simulation.applyPaused(this.#checked(frame));
      else applyEdit(this.world, entry[2]);
    }
  }

  /** `skipped` are the systems that a debugger had marked never to run. */
  run(frame: Frame, skipped: readonly string[] = []): SettledCommand[] {
    const { stepping } = this.world;
    this.#checked(frame);
    for (const key of stepping.marks.keys()) stepping.mark(key, undefined);
    for (const key of skipped) stepping.mark(key, "never");
    if (skipped.length > 0) {
      stepping.enable();
      stepping.continue();
    } else if (stepping.enabled) {
      stepping.disable();
    }
    const { outcomes } = this.#simulation.step(frame);
    return frame.orders.flatMap(({ player, name, payload }, i) => {
      const outcome = outcomes[i];
      return outcome ? [{ player, name, payload, outcome }] : [];
    });
  }

  #checked(frame: Frame): Frame {
    const { game } = this.#simulation;
    const unknown = frame.orders.find(({ name }) => !game.commands.some((type) => type.name === name));
    if (unknown) throw new Error(`${game.name} no longer has the command ${show(unknown.name)}`);
    return frame;
  }
}
