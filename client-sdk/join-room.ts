import { Client as ColyseusClient, type Room, type SeatReservation } from "@colyseus/sdk";
import { fingerprintOf } from "../shared/game/description.ts";
import type { Game } from "../shared/game/game.ts";
import { CLOSE, FRAME, SDK_MARK } from "../shared/protocol/frames.ts";
import { FINGERPRINT_OPTION, PRIVATE_OPTION } from "../shared/protocol/packets.ts";
import { roomOfSeat, type SeatAnswer, type SeatClaim, type SeatRefusal } from "../shared/protocol/seat.ts";
import { encodeToken, TOKEN_ON_REQUEST, TOKEN_TYPE } from "../shared/protocol/token.ts";
import type { ConnectOptions } from "./connect.ts";
import type { Reclaim } from "./connection/colyseus-link.ts";
import { explainDifference } from "./connection/difference.ts";

export interface Joined {
  readonly room: Room;
  readonly reclaim: Reclaim;
}

function markAsSdk({ connection }: Room): void {
  const send = connection.send.bind(connection);
  connection.send = (frame) => send(frame[0] === FRAME.join ? Uint8Array.of(FRAME.join, SDK_MARK) : frame);
}

/** Colyseus's client for one join. It keeps the token out of URLs. */
class Applicant extends ColyseusClient {
  /** Asks the first address for a seat. It rejects if there was no clear answer, so another try may succeed. */
  async claim(claim: SeatClaim, signal?: AbortSignal): Promise<SeatReservation | SeatRefusal> {
    const path = `/matchmake/reconnect/${roomOfSeat(claim.seat)}`;
    try {
      const { data } = await this.http.post(path, { body: { reconnectionToken: claim }, signal });
      const answer = data.sessionId as SeatAnswer;
      return "ticket" in answer
        ? { ...data, sessionId: answer.sessionId, reconnectionToken: answer.ticket }
        : answer;
    } catch (error) {
      const { message, code } = error as { message: string; code?: unknown };
      if (/has been disposed/.test(message))
        return { code: CLOSE.noSeat, reason: "the seat's match is over" };
      // Colyseus quotes a request that another process did not answer, so the error itself is not passed on.
      throw Object.assign(new Error(message.replaceAll(claim.seat, "...")), { code });
    }
  }

  readonly reclaim: Reclaim = async (claim, signal) => {
    const answer = await this.claim(claim, signal);
    if ("reason" in answer) return answer;
    const { sessionId, reconnectionToken } = answer;
    return this.buildEndpoint(answer, { sessionId, reconnectionToken, skipHandshake: 1 });
  };

  protected override createRoom<T>(roomName: string): Room<unknown, T> {
    const room = super.createRoom<T>(roomName);
    room.onMessage(TOKEN_TYPE, () =>
      room.sendBytes(TOKEN_TYPE, new TextEncoder().encode(this.http.authToken)),
    );
    // With a state that is not undefined, Colyseus asks for no description of its classes.
    Object.assign(room, { serializer: { getState: () => null, teardown() {} } });
    const { connect } = room;
    room.connect = (...args) => {
      connect.apply(room, args);
      markAsSdk(room);
    };
    return room;
  }

  protected override buildEndpoint(seat: SeatReservation, query?: unknown): string {
    const { authToken } = this.http;
    if (authToken) this.http.authToken = TOKEN_ON_REQUEST;
    try {
      return super.buildEndpoint(seat, query);
    } finally {
      this.http.authToken = authToken;
    }
  }
}

async function takeSeat(colyseus: Applicant, game: Game, seat: string, roomId?: string): Promise<Room> {
  const refusal = ({ reason, code, different }: SeatRefusal): Error =>
    Object.assign(new Error(different ? explainDifference(game, different) : reason), { code });
  const room = roomOfSeat(seat);
  if (room === undefined)
    throw refusal({ code: CLOSE.noSeat, reason: "the seat is not one that client.seat gave" });
  if ((roomId ?? room) !== room)
    throw refusal({ code: CLOSE.noSeat, reason: `the seat is not in room ${roomId}` });
  const answer = await colyseus.claim({ seat, fingerprint: fingerprintOf(game) });
  if ("reason" in answer) throw refusal(answer);
  return colyseus.consumeSeatReservation(answer);
}

function request(colyseus: Applicant, game: Game, options: ConnectOptions): Promise<Room> {
  // Null is what `URLSearchParams` gives for a link with no room.
  const roomId = options.roomId ?? undefined;
  if (options.seat !== undefined && options.seat !== null)
    return takeSeat(colyseus, game, options.seat, roomId);
  const { reservation, roomName = game.name, spectator, create = options.private } = options;
  if (options.private && !create)
    throw new Error("only a new room can be made private, so create cannot be false");
  if (create && (roomId !== undefined || reservation))
    throw new Error("create and private make a new room, so they cannot go with roomId or reservation");
  if (reservation) return colyseus.consumeSeatReservation(reservation);
  const joinOptions = {
    ...options.joinOptions,
    ...(spectator && { spectator }),
    ...(options.private && { [PRIVATE_OPTION]: true }),
    [FINGERPRINT_OPTION]: fingerprintOf(game),
  };
  if (roomId !== undefined) return colyseus.joinById(roomId, joinOptions);
  return create ? colyseus.create(roomName, joinOptions) : colyseus.joinOrCreate(roomName, joinOptions);
}

/** Goes through matchmaking and the room's checks, and gives the joined room. */
export async function joinRoom(endpoint: string, game: Game, options: ConnectOptions): Promise<Joined> {
  const colyseus = new Applicant(endpoint);
  // Not through `auth.token`, which a browser would keep for every other client of the site.
  if (options.token !== undefined)
    colyseus.http.authToken = options.token && encodeToken(String(options.token));
  return { room: await request(colyseus, game, options), reclaim: colyseus.reclaim };
}
