import { $refId, type Decoder, MapSchema, Reflection } from "@colyseus/schema";
import type { Authority } from "../../../server/authority/authority.ts";
import type { Session } from "../../../server/authority/session.ts";
import { FRAME, packetFrame, packetStart, unpackBody } from "../../../shared/protocol/frames.ts";
import type { Report } from "../../../shared/protocol/packets.ts";

/** The place of each part in a report. */
const REPORT_PARTS = { outcomes: 3, effects: 4 };

/** What the bytes to one client are spent on, from now on. The parts add up to the whole. */
export class Breakdown {
  readonly bytes = new Map<string, number>();
  readonly #decoder: Decoder;
  /** The synced type that each of the decoder's objects belongs to. The root holds only the tick. */
  readonly #owners = new Map<number, string>();

  constructor({ replicator }: Authority, { outbox, viewer }: Session) {
    this.#decoder = Reflection.decode(replicator.handshake());
    this.#decoder.decode(replicator.fullState(viewer), { offset: 1 });
    this.#noteOwners();
    const send = outbox.send.bind(outbox);
    outbox.send = (...frames) => {
      for (const frame of frames) {
        if (frame[0] === FRAME.patch) this.#patch(frame);
        else this.#report(frame);
      }
      send(...frames);
    };
  }

  #add(part: string, bytes: number): void {
    if (bytes > 0) this.bytes.set(part, (this.bytes.get(part) ?? 0) + bytes);
  }

  #noteOwners(): void {
    const state = this.#decoder.state as unknown as Record<string, unknown>;
    for (const [name, held] of Object.entries(state)) {
      if (typeof held !== "object" || held === null) continue;
      for (const each of held instanceof MapSchema ? [held, ...held.values()] : [held])
        this.#owners.set((each as Record<typeof $refId, number>)[$refId], name);
    }
  }

  /** The decoder notes each object that it turns to, just after the bytes that name it. */
  #patch(frame: Uint8Array): void {
    const at = { offset: 1 };
    const turns = [{ id: 0, start: 0 }];
    Object.defineProperty(this.#decoder, "currentRefId", {
      configurable: true,
      get: () => turns.at(-1)?.id,
      set(id: number) {
        const naming = 1 + (id < 0x80 ? 1 : id < 0x100 ? 2 : id < 0x10000 ? 3 : 5);
        if (at.offset > 1) turns.push({ id, start: at.offset - naming });
      },
    });
    this.#decoder.decode(frame, at);
    this.#noteOwners();
    turns.forEach(({ id, start }, i) => {
      const part = id === 0 ? "tick" : (this.#owners.get(id) ?? "unknown");
      this.#add(`patch.${part}`, (turns[i + 1]?.start ?? frame.length) - start);
    });
  }

  #report(frame: Uint8Array): void {
    const report = unpackBody(frame.subarray(packetStart(frame))) as Report;
    let rest = frame.length;
    for (const [part, place] of Object.entries(REPORT_PARTS)) {
      if (report[place] === undefined) continue;
      const bytes = packetFrame(report).length - packetFrame((report as unknown[]).with(place, [])).length;
      this.#add(`report.${part}`, bytes);
      rest -= bytes;
    }
    this.#add("report.acknowledgements", rest);
  }
}
