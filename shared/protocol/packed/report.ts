// All that the server tells the SDK comes in numbered packets, which do not depend on the road that they take.
//
//   packet   FRAME.packed, its number in 8 bits, the report, for a patch its sections, and a CRC-16 of all that
//   report   1 for a patch, and then:
//              1 if it is whole, and so counts from nothing
//              1 if its tick is one patch interval on, or else 0 and the distance
//              for each acknowledgement: 1 and how far it moved, or 0
//              1, the stamp in 16 bits and its age, or 0
//              a count of effects. For each: its type, 32 bits of key, how many ticks ago, its entity and fields
//            a count of outcomes. For each: its id, and 1 with its tick, or 0 with its reason and message
//            1 and the notes as data, or 0

import { sealData } from "../../ecs/fields/plain-data.ts";
import type { Outcome } from "../../game/command.ts";
import type { Game } from "../../game/game.ts";
import { FRAME, newFrame } from "../frames.ts";
import type { Notes, Report, SentEffect } from "../packets.ts";
import { bitLength, type Bits, check } from "./bits.ts";
import { DATA } from "./value-forms.ts";
import { ValueReader } from "./value-reader.ts";
import { ValueWriter } from "./value-writer.ts";

/** What a client sees, what it owns, and what all get. */
export const SECTIONS = 3;
/** With fewer changed rows of a type, a dense code would save less than it costs to announce. */
export const MANY_ROWS = 8;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
  return crc;
});

/** Of all but a frame's last two bytes, which hold it. */
function crcOf(frame: Uint8Array): number {
  let crc = 0xffff;
  for (let i = 0; i < frame.length - 2; i++) crc = ((crc << 8) & 0xffff) ^ CRC_TABLE[(crc >>> 8) ^ frame[i]];
  return crc;
}

export function seal(frame: Uint8Array): Uint8Array {
  const crc = crcOf(frame);
  frame[frame.length - 2] = crc;
  frame[frame.length - 1] = crc >>> 8;
  return frame;
}

/** What both ends of one connection remember of its last packet. */
class Sequence {
  protected readonly game: Game;
  protected number = 0;
  protected tick = 0;
  protected ack = 0;
  protected inputAck = 0;

  constructor(game: Game) {
    this.game = game;
  }
}

const packet = /* @__PURE__ */ new ValueWriter();
const scratch = /* @__PURE__ */ new ValueWriter();

export class ReportWriter extends Sequence {
  /** Starts a packet. A patch's sections go to the writer that it gives, and `finishPacket` ends it. */
  begin({ patch, outcomes, notes }: Report): ValueWriter {
    const out = packet.reset();
    out.bits(FRAME.packed, 8);
    out.bits(this.number++, 8);
    out.flag(patch !== undefined);
    if (patch) {
      out.flag(patch.whole);
      if (!out.flag(patch.tick === this.tick + this.game.patchTicks)) out.signed(patch.tick - this.tick);
      out.tick = this.tick = patch.tick;
      if (out.flag(patch.ack !== this.ack)) out.signed(patch.ack - this.ack);
      if (out.flag(patch.inputAck !== this.inputAck)) out.signed(patch.inputAck - this.inputAck);
      this.ack = patch.ack;
      this.inputAck = patch.inputAck;
      out.flag(patch.echo !== undefined);
      if (patch.echo) out.bits(patch.echo[0], 16);
      if (patch.echo) out.signed(patch.echo[1]);
      out.golomb(patch.effects.length);
      for (const effect of patch.effects) out.append((effect.bits ??= this.#effect(effect)));
    }
    out.golomb(outcomes.length);
    for (const outcome of outcomes) {
      out.signed(outcome.id);
      out.flag(outcome.ok);
      if (outcome.ok) out.signed(this.tick - outcome.tick);
      else for (const text of [outcome.reason, outcome.message]) out.text(String(text));
    }
    if (out.flag(notes !== undefined)) out.change(DATA, sealData(notes), null);
    return out;
  }

  #effect({ type, key, tick, entity, data }: SentEffect): Bits {
    const { effects } = this.game;
    const out = scratch.reset();
    out.tick = this.tick;
    out.bits(effects.indexOf(type), bitLength(effects.length - 1));
    out.bits(key, 32);
    out.golomb(this.tick - tick, 1);
    out.entity(entity);
    out.record(type.fields, data);
    return out.copy();
  }
}

export function finishPacket(out: ValueWriter): Uint8Array {
  const bytes = out.finish();
  const frame = newFrame(bytes.length + 2);
  frame.set(bytes);
  return seal(frame);
}

export class ReportReader extends Sequence {
  /** Gives the report, and a reader that stands at what follows it. After a throw it can read no more. */
  read(frame: Uint8Array): { report: Report; rest: ValueReader } {
    const end = frame.length - 2;
    check(end > 2 && crcOf(frame) === frame[end] + (frame[end + 1] << 8), "its checksum is wrong");
    const rest = new ValueReader(frame, 1, end);
    check(rest.bits(8) === (this.number++ & 0xff), "the one before it is missing");
    const patch = rest.flag() ? this.#patch(rest) : undefined;
    const outcomes: Outcome[] = [];
    for (let count = rest.golomb(); count > 0; count--) {
      const id = rest.signed();
      outcomes.push(
        rest.flag()
          ? { id, ok: true, tick: this.tick - rest.signed() }
          : { id, ok: false, reason: rest.text(), message: rest.text() },
      );
    }
    const notes = rest.flag() ? ((rest.change(DATA, null) ?? undefined) as Notes) : undefined;
    if (patch === undefined) rest.end();
    return { report: { patch, outcomes, notes }, rest };
  }

  #patch(from: ValueReader): Report["patch"] {
    const whole = from.flag();
    const tick = (from.tick = this.tick += from.flag() ? this.game.patchTicks : from.signed());
    check(Number.isSafeInteger(tick), "its tick is out of range");
    if (from.flag()) this.ack += from.signed();
    if (from.flag()) this.inputAck += from.signed();
    const echo = from.flag() ? ([from.bits(16), from.signed()] as const) : undefined;
    const effects: SentEffect[] = [];
    for (let count = from.golomb(); count > 0; count--) {
      const type = this.game.effects[from.bits(bitLength(this.game.effects.length - 1))];
      check(type !== undefined, "it has an effect that the game lacks");
      const [key, ago, entity] = [from.bits(32), from.golomb(1), from.entity()];
      effects.push({ type, key, tick: tick - ago, entity, data: from.record(type.fields) });
    }
    return { whole, tick, ack: this.ack, inputAck: this.inputAck, echo, effects };
  }
}
