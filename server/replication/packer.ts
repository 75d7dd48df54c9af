import type { Bits } from "../../shared/protocol/packed/bits.ts";
import { finishPacket, type ReportWriter } from "../../shared/protocol/packed/report.ts";
import { ValueWriter } from "../../shared/protocol/packed/value-writer.ts";
import type { Report } from "../../shared/protocol/packets.ts";
import type { RoomTables } from "./room-tables.ts";
import { RUNNING, SectionWriter, WHOLE } from "./section-writer.ts";
import type { Viewer } from "./viewer.ts";

const sections = new SectionWriter();
const scratch = new ValueWriter();

/** What the common section's bits depend on. */
const keyOf = ({ stage, known }: Viewer): number | string => (stage === WHOLE ? known.join() : stage);

/** Makes a room's packets for the SDK. The common section is written once, and copied into each. */
export class Packer {
  /** In bits, for all clients together. What each type takes is in its tracker. */
  readonly spent = { total: 0, reports: 0, effects: 0 };
  readonly #source: RoomTables;
  readonly #common = new Map<number | string, { copies: number; bits?: Bits }>();

  constructor(source: RoomTables) {
    this.#source = source;
  }

  /** Call it at each patch for all that will get a packet, before the first is made. */
  expect(viewers: readonly Viewer[]): void {
    this.#common.clear();
    for (const viewer of viewers) {
      const entry = this.#common.get(keyOf(viewer));
      if (entry) entry.copies++;
      else this.#common.set(keyOf(viewer), { copies: 1 });
    }
  }

  packet(viewer: Viewer, writer: ReportWriter, report: Report): Uint8Array {
    const {
      ids,
      places,
      sections: [seen, owned],
    } = this.#source;
    const { spent } = this;
    const common = this.#commonFor(viewer);
    const out = writer.begin(report);
    spent.reports += out.length;
    for (const { bits } of report.patch?.effects ?? []) spent.effects += bits?.length ?? 0;
    if (viewer.stage === WHOLE) for (const place of places) out.bits(place, 2);
    if (seen.trackers.length > 0) sections.write(out, seen.trackers, ids, viewer.seen, viewer.stage, 1);
    if (owned.trackers.length > 0) sections.write(out, owned.trackers, ids, viewer.owned, viewer.stage, 1);
    out.align();
    out.append(common);
    viewer.stage = Math.min(viewer.stage + 1, RUNNING);
    const packet = finishPacket(out);
    spent.total += 8 * packet.length;
    return packet;
  }

  #commonFor(viewer: Viewer): Bits {
    const entry = this.#common.get(keyOf(viewer)) as { copies: number; bits?: Bits };
    if (entry.bits !== undefined) return entry.bits;
    const {
      tick,
      ids,
      common,
      sections: [, , { trackers }],
    } = this.#source;
    const out = scratch.reset();
    out.tick = tick;
    sections.write(
      out,
      trackers,
      ids,
      common,
      viewer.stage,
      entry.copies,
      viewer.stage === WHOLE ? viewer.known : [],
    );
    return (entry.bits = out.copy());
  }
}
