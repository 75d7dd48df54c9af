import { Client as ColyseusClient, type Room, type SeatReservation } from "@colyseus/sdk";
import { fingerprintOf } from "../shared/game/description.ts";
import type { Game } from "../shared/game/game.ts";
import { FRAME, SDK_MARK } from "../shared/protocol/frames.ts";
import { FINGERPRINT_OPTION, PRIVATE_OPTION } from "../shared/protocol/packets.ts";
import { encodeToken, TOKEN_ON_REQUEST, TOKEN_TYPE } from "../shared/protocol/token.ts";
import type { ConnectOptions } from "./connect.ts";

function markAsSdk({ connection }: Room): void {
  const send = connection.send.bind(connection);
  connection.send = (frame) => send(frame[0] === FRAME.join ? Uint8Array.of(FRAME.join, SDK_MARK) : frame);
}

/** Colyseus's client for one join. It keeps the token out of URLs. */
class Applicant extends ColyseusClient {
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

function request(colyseus: ColyseusClient, game: Game, options: ConnectOptions): Promise<Room> {
  const { roomId, reservation, roomName = game.name, spectator, create = options.private } = options;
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
export function joinRoom(endpoint: string, game: Game, options: ConnectOptions): Promise<Room> {
  const colyseus = new Applicant(endpoint);
  // Not through `auth.token`, which a browser would keep for every other client of the site.
  if (options.token !== undefined)
    colyseus.http.authToken = options.token && encodeToken(String(options.token));
  return request(colyseus, game, options);
}
