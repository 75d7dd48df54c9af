import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { Game } from "../../shared/game/game.ts";
import { FRAME } from "../../shared/protocol/frames.ts";
import { check } from "../../shared/protocol/packed/bits.ts";
import { digestOf, MAX_KNOWN } from "../../shared/protocol/packed/known-values.ts";
import { Assembly } from "../../shared/protocol/packed/pieces.ts";
import { ReportReader } from "../../shared/protocol/packed/report.ts";
import type { Report } from "../../shared/protocol/packets.ts";
import type { PatchReader } from "./patch-reader.ts";

/** The last values of each resource that a client was sent, by name. Clients of one game may share it. */
export type Remembered = Map<string, readonly unknown[]>;

/** Reads one connection's packets. If one is damaged, it throws, has changed nothing, and can read no more. */
export class Inbox {
  readonly assembly = new Assembly();
  /** For the hello: the digests of the large values, such as the spells, that need not be sent again. */
  readonly digests: readonly number[];
  readonly #game: Game;
  readonly #patches: PatchReader;
  readonly #reports: ReportReader;
  readonly #remembered: Remembered;
  readonly #known: readonly unknown[];
  #started = false;

  constructor(game: Game, patches: PatchReader, remembered: Remembered) {
    this.#game = game;
    this.#patches = patches;
    this.#reports = new ReportReader(game);
    this.#remembered = remembered;
    const large = [...remembered.values()].flat().filter((value) => digestOf(value) !== undefined);
    this.#known = large.slice(0, MAX_KNOWN);
    this.digests = this.#known.map((value) => digestOf(value) as number);
  }

  /** Gives undefined for a piece that is not its packet's last. */
  read(frame: Uint8Array): Report | undefined {
    const packet = frame[0] === FRAME.piece ? this.assembly.add(frame) : frame;
    if (packet === undefined) return undefined;
    const { report, rest } = this.#reports.read(packet);
    const { patch, notes } = report;
    const welcome = notes?.welcome;
    check(
      patch?.whole ? !this.#started && isRecord(welcome?.limits) : !welcome,
      "its welcome is out of place",
    );
    if (patch === undefined) return report;
    check(patch.whole || this.#started, "the first state is missing");
    this.#patches.read(rest, patch.whole, this.#known);
    this.#started = true;
    this.#game.synced.forEach(({ type }, i) => {
      const { touched, table } = this.#patches.types[i];
      if (type.kind === "resource" && touched.length > 0 && table.has(0))
        this.#remembered.set(type.name, table.cells(0));
    });
    return report;
  }
}
