import type { Client } from "@colyseus/core";
import { packetFrame } from "../../shared/protocol/frames.ts";
import type { DifferentPacket } from "../../shared/protocol/packets.ts";
import type { DifferentGame } from "../authority/different-game.ts";
import type { Door } from "./place.ts";

const ANSWER_MS = 1000;

/**
 * Tells a client of another build the difference, and closes it. The SDK of every release listens only once Colyseus
 * has accepted its join, so this waits for its answer to that. It has no session meanwhile, and is sent no state.
 */
export function turnAway(client: Client, { different, code, message }: DifferentGame, door: Door): void {
  const stopWaiting = (): void => {
    clearTimeout(timer);
    client.ref.off("message", tell).off("close", stopWaiting);
  };
  const tell = (): void => {
    stopWaiting();
    client.raw(packetFrame([null, 0, null, [], [], { different }] satisfies DifferentPacket));
    door.expel(client, code, message);
  };
  const timer = setTimeout(tell, ANSWER_MS);
  client.ref.on("message", tell).on("close", stopWaiting);
}
