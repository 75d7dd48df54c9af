import { Client, type Room } from "@colyseus/sdk";
import { connect } from "../../../client-sdk/index.ts";
import type { Point } from "./bodies-layout.ts";
import type { NetworkScene } from "./scenes.ts";

/** What a client has decoded. */
export interface Sight {
  readonly tick: number;
  readonly bodies: readonly Point[];
  /** The players, and whatever else moves beside the bodies. */
  readonly others: readonly Point[];
  readonly me: Point | undefined;
}

/** One client of either server. */
export interface Seat {
  readonly room: Room;
  /** Called once a tick. */
  steer(direction: Point): void;
  look(): Sight;
}

type PlainState = { tick: number } & Partial<Record<"bodies" | "critters" | "players", Map<string, Point>>>;

export async function joinOurs(endpoint: string, { game, Position, Body }: NetworkScene): Promise<Seat> {
  const client = await connect(endpoint, game, { predict: false, timeout: 60_000 });
  const { confirmed, me } = client;
  const at = (entity: number): Point[] => [confirmed.get(entity, Position) ?? []].flat();
  return {
    room: client.room,
    steer: ({ x, y }) => client.setInput({ x, y }),
    look: () => ({
      tick: confirmed.tick,
      bodies: confirmed.query(Body).flatMap(at),
      others: confirmed.query(Position).flatMap((entity) => (confirmed.has(entity, Body) ? [] : at(entity))),
      me: at(me)[0],
    }),
  };
}

function steering(room: Room, everyTick: boolean): Seat["steer"] {
  const input = everyTick ? room.input<Point>() : undefined;
  let last: Point | undefined;
  return (direction) => {
    if (input === undefined) return void (direction === last || room.send("steer", (last = direction)));
    input.data.x = direction.x;
    input.data.y = direction.y;
    input.send();
  };
}

export async function joinPlain(endpoint: string, { game, step, definesInput }: NetworkScene): Promise<Seat> {
  const room = await new Client(endpoint).joinOrCreate(game.name);
  await new Promise((resolve) => room.onStateChange.once(resolve));
  const scaled = ({ x, y }: Point): Point => ({ x: x * step, y: y * step });
  const all = (map: Map<string, Point> | undefined): Point[] => Array.from(map?.values() ?? [], scaled);
  return {
    room,
    steer: steering(room, definesInput),
    look() {
      const { tick, bodies, critters, players } = room.state as PlainState;
      const me = players?.get(room.sessionId);
      return { tick, bodies: all(bodies), others: [...all(critters), ...all(players)], me: me && scaled(me) };
    },
  };
}
