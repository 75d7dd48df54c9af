import { Client, type Room } from "@colyseus/sdk";
import { connect } from "../../../client-sdk/index.ts";
import { bodiesGame, Position, Velocity } from "./game.ts";
import type { PlainState } from "./plain-room.ts";
import { BODIES, type Point, ROOM_NAME } from "./scene.ts";

/** What a client has decoded. */
export interface Sight {
  readonly tick: number;
  readonly bodies: readonly Point[];
  readonly players: number;
  readonly me: Point | undefined;
}

/** One client of either server. */
export interface Seat {
  readonly room: Room;
  /** Called once a tick. */
  steer(direction: Point): void;
  look(): Sight;
}

const game = bodiesGame(BODIES);

export async function joinOurs(endpoint: string): Promise<Seat> {
  const client = await connect(endpoint, game, { predict: false, timeout: 60_000 });
  const { confirmed, me } = client;
  return {
    room: client.room,
    steer: (direction) => client.setInput(direction),
    look: () => ({
      tick: confirmed.tick,
      bodies: confirmed.query(Velocity).flatMap((body) => confirmed.get(body, Position) ?? []),
      players: confirmed.query(game.input).length,
      me: confirmed.get(me, Position),
    }),
  };
}

export async function joinPlain(endpoint: string): Promise<Seat> {
  const room = await new Client(endpoint).joinOrCreate(ROOM_NAME);
  await new Promise((resolve) => room.onStateChange.once(resolve));
  const input = room.input<Point>();
  const copy = ({ x, y }: Point): Point => ({ x, y });
  return {
    room,
    steer({ x, y }) {
      input.data.x = x;
      input.data.y = y;
      input.send();
    },
    look() {
      const { tick, bodies, players } = room.state as PlainState;
      const me = players.get(room.sessionId);
      return { tick, bodies: [...bodies.values()].map(copy), players: players.size, me: me && copy(me) };
    },
  };
}
