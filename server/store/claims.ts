import { matchMaker, requestFromIPC, subscribeIPC } from "@colyseus/core";
import { setTimeout as sleep } from "node:timers/promises";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { NO_SUCH_SEAT, type SeatClaim } from "../../shared/protocol/seat.ts";
import { hashOfSeat } from "../authority/seat-key.ts";
import type { Matches } from "../host/matches.ts";
import { isOpenHere } from "../room/resume-room.ts";
import type { Backend, Holder, Lease } from "./backend.ts";
import type { Keeper } from "./keeper.ts";
import { answers, forward } from "./probe.ts";
import { readLogs } from "./records.ts";
import type { Peer } from "./redis.ts";
import type { Resumer } from "./resumer.ts";
import { lastCompany } from "./revive.ts";

/** Less than a client gives one try. */
const ANSWER_MS = 4000;
/** While a claim waits for another process, the store is asked this often whether that is still alive. */
const POLL_MS = 50;

/** The other processes on a Redis. */
export interface Peers {
  peers(): Promise<Peer[]>;
  channelOf(id: string): string;
}

export interface ClaimsHost {
  readonly self: Holder;
  readonly backend: Backend;
  readonly peers: Peers | undefined;
  readonly matches: Matches;
  readonly keeper: Keeper;
  readonly resumer: Resumer;
  hasRoom(): boolean;
}

/** What Colyseus's route for a reconnect gives: a reservation, whose session id is a `SeatAnswer`. */
type Reservation = object;

const refusal = (reason: string): Reservation => ({ sessionId: { code: CLOSE.noSeat, reason } });

/**
 * Answers a client that claims its seat, wherever the match is. The store says who has it: Colyseus's list of rooms
 * may still name a process that has died.
 */
export class Claims {
  readonly #host: ClaimsHost;

  constructor(host: ClaimsHost) {
    this.#host = host;
  }

  /** Starts to take the claims that other processes pass on. */
  async listen(): Promise<void> {
    const { peers, self } = this.#host;
    if (peers === undefined) return;
    await subscribeIPC(matchMaker.presence, peers.channelOf(self.id), (_, [roomId, claim]) =>
      this.#once(roomId, claim, true).then((answer) => answer ?? null),
    );
  }

  /** Gives "unknown" for a match that the store does not have, and undefined if the client should try again. */
  async answer(roomId: string, claim: SeatClaim): Promise<Reservation | "unknown" | undefined> {
    for (const until = performance.now() + ANSWER_MS; performance.now() < until; await sleep(POLL_MS)) {
      const answer = await this.#once(roomId, claim, false);
      if (answer !== undefined) return answer;
    }
    return undefined;
  }

  /** A claim that was `passed` from another process is not passed on again. */
  async #once(
    roomId: string,
    claim: SeatClaim,
    passed: boolean,
  ): Promise<Reservation | "unknown" | undefined> {
    const { self, backend, keeper, resumer, matches } = this.#host;
    await resumer.underWay(roomId);
    if (matches.running.has(roomId)) return this.#here(roomId, claim);
    if (keeper.isEnding(roomId)) return refusal("the seat's match is over");
    const lease = await backend.leaseOf(roomId);
    if (lease === undefined) return "unknown";
    const { holder, state } = lease;
    if (holder.id !== self.id && state === "held")
      return passed ? undefined : this.#pass(holder, roomId, claim, lease);
    if (holder.id !== self.id && state === "silent" && this.#host.peers && !passed && (await answers(holder)))
      return forward(holder, roomId, claim).catch(() => undefined);
    // Only a client with a seat in the match can move it.
    if (state === "silent" && !(await this.#hasSeat(roomId, claim))) return refusal(NO_SUCH_SEAT);
    const peer = passed ? undefined : await this.#betterPlace(roomId, lease);
    if (peer) return this.#pass(peer, roomId, claim);
    if (matches.running.has(roomId) || keeper.isEnding(roomId)) return undefined;
    if (this.#host.hasRoom() || resumer.underWay(roomId)) await resumer.resume(roomId, holder);
    return this.#here(roomId, claim);
  }

  #here(roomId: string, claim: SeatClaim): Reservation | undefined {
    const match = this.#host.matches.running.get(roomId);
    const room = matchMaker.getLocalRoomById(roomId);
    if (match === undefined || room === undefined || match.gate.frozen) return undefined;
    const { roomName: name } = room;
    const { processId, publicAddress } = matchMaker;
    const sessionId = room.checkReconnectionToken(claim as unknown as string);
    return { name, sessionId, roomId, processId, publicAddress, resumedAt: match.lineage.resumedAt };
  }

  async #hasSeat(roomId: string, { seat }: SeatClaim): Promise<boolean> {
    const stored = readLogs(await this.#host.backend.read(roomId));
    const hash = hashOfSeat(seat);
    // A match that cannot be read is taken, so that it can be ended.
    return stored === undefined || lastCompany(stored).seats.some(({ key }) => key?.hash === hash);
  }

  /** Another process, if this one has no room, or if only that one can run the match's last ticks again. */
  async #betterPlace(roomId: string, { holder, state }: Lease): Promise<Peer | undefined> {
    const { self, peers } = this.#host;
    const fits = ({ build }: Holder): boolean => state === "free" || build === holder.build;
    const hasRoom = this.#host.hasRoom() && !isOpenHere(roomId);
    if (peers === undefined || (hasRoom && fits(self))) return undefined;
    const open = (await peers.peers()).filter((peer) => peer.hasRoom);
    const choice = open.some(fits) ? open.filter(fits) : hasRoom ? [] : open;
    return choice[Math.floor(Math.random() * choice.length)];
  }

  /** With `lease`, it stops waiting once that no longer holds. */
  async #pass(to: Holder, roomId: string, claim: SeatClaim, lease?: Lease): Promise<Reservation | undefined> {
    const { peers, backend } = this.#host;
    if (peers === undefined) return undefined;
    const answered = requestFromIPC<Reservation | "unknown" | null>(
      matchMaker.presence,
      peers.channelOf(to.id),
      "claim",
      [roomId, claim],
    ).catch(() => null);
    for (;;) {
      const answer = await Promise.race([answered, sleep(POLL_MS)]);
      if (answer !== undefined) return answer === null || answer === "unknown" ? undefined : answer;
      const now = lease && (await backend.leaseOf(roomId));
      if (lease && (now?.state !== "held" || now.holder.id !== to.id)) return undefined;
    }
  }
}
