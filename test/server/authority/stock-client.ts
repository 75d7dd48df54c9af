import { Reflection } from "@colyseus/schema";
import { unpack } from "msgpackr";
import { Authority } from "../../../server/authority/authority.ts";
import { packetFrame } from "../../../shared/protocol/frames.ts";
import { skirmish } from "../../skirmish.ts";

/** An authority on a manual clock, with what it logs. */
export function authorityOf(game: any = skirmish(), options: any = {}) {
  const clock = { now: 0 };
  const logged: any[] = [];
  const write = (fields, message) => logged.push({ ...fields, message });
  const log = { info: write, warn: write, error: write };
  const authority = new Authority(game, { roomId: "room", now: () => clock.now, log, ...options });
  const run = (ticks = 3) => {
    for (let i = 0; i < ticks; i++) {
      clock.now += 1000 / 60;
      authority.update();
    }
  };
  let joins = 0;

  /** A client with none of the SDK, which sends whatever it is told to. */
  const join = (joinOptions = {}) => {
    const session = authority.join(`stock-${++joins}`, joinOptions);
    const decoder = Reflection.decode(authority.replicator.handshake());
    const client = {
      session,
      state: decoder.state as any,
      outcomes: [] as any[],
      errors: [] as string[],
      closed: undefined as any,
      unread: 0,
      onOutcome: (outcome) => void outcome,
      send: (type, payload?) => session.message(type, payload),
      packet: (...packet) => session.receive(packetFrame(packet)),
    };
    const take = (frame) => {
      if (frame[0] === 14 || frame[0] === 15) decoder.decode(frame, { offset: 1 });
      if (frame[0] === 11) client.errors.push(Buffer.from(frame).toString("utf8"));
      if (frame[0] !== 13 || Buffer.from(frame.subarray(2, 9)).toString() !== "outcome") return;
      client.outcomes.push(unpack(frame.subarray(9)));
      client.onOutcome(client.outcomes.at(-1));
    };
    session.onClose = (code, reason) => (client.closed = { code, reason });
    take(session.attach({ send: (frames) => frames.forEach(take), queuedBytes: () => client.unread }));
    run();
    return client;
  };
  return { authority, world: authority.world, clock, logged, run, join };
}
