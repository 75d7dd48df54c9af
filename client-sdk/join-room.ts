import { Client as ColyseusClient, type Room } from "@colyseus/sdk";
import { fingerprintOf } from "../shared/game/description.ts";
import type { Game } from "../shared/game/game.ts";
import { CLOSE } from "../shared/protocol/frames.ts";
import { type Different, DIFFERENT_TYPE, FINGERPRINT_OPTION } from "../shared/protocol/packets.ts";
import type { ConnectOptions } from "./connect.ts";
import { explainDifference } from "./connection/difference.ts";

/** Colyseus's client for one join. It hears what a room says before the join is accepted. */
class Applicant extends ColyseusClient {
  different: Different | undefined;

  protected override createRoom<T>(roomName: string): Room<unknown, T> {
    const room = super.createRoom<T>(roomName);
    room.onMessage(DIFFERENT_TYPE, (different: Different) => (this.different = different));
    return room;
  }
}

function request(colyseus: ColyseusClient, game: Game, options: ConnectOptions): Promise<Room> {
  const { roomId, reservation, roomName = game.name, spectator } = options;
  if (reservation) return colyseus.consumeSeatReservation(reservation);
  const joinOptions = {
    ...options.joinOptions,
    ...(spectator && { spectator }),
    [FINGERPRINT_OPTION]: fingerprintOf(game),
  };
  if (roomId !== undefined) return colyseus.joinById(roomId, joinOptions);
  return colyseus.joinOrCreate(roomName, joinOptions);
}

/** Goes through matchmaking and the room's checks, and gives the joined room. */
export async function joinRoom(endpoint: string, game: Game, options: ConnectOptions): Promise<Room> {
  const colyseus = new Applicant(endpoint);
  // Not through `auth.token`, which a browser would keep for every other client of the site.
  if (options.token !== undefined) colyseus.http.authToken = options.token;
  try {
    return await request(colyseus, game, options);
  } catch (cause) {
    if (colyseus.different === undefined) throw cause;
    const error = new Error(explainDifference(game, colyseus.different), { cause });
    throw Object.assign(error, { code: CLOSE.differentGame });
  }
}
