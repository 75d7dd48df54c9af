import type { Room } from "@colyseus/core";
import type { ComponentType, Field, Game } from "../../../shared/index.ts";
import { CROWD, SIGHT, spot, STEP, WALK } from "../scenes/crowd-layout.ts";
import * as crowd from "../scenes/crowd.ts";
import * as bodies from "./bodies-game.ts";
import { BODIES, PLAYER_SPEED, PLAYERS, type Point, positionOf, PRECISION, ROOMS } from "./bodies-layout.ts";
import type { Sight } from "./seats.ts";

/** The same work for Rollcast and for plain Colyseus. */
export interface NetworkScene {
  readonly rooms: number;
  readonly players: number;
  readonly game: Game;
  readonly Position: ComponentType<Record<"x" | "y", Field<number>>>;
  readonly Body: ComponentType;
  plainRoom(): Promise<{ PlainRoom: new () => Room }>;
  /** Whether the plain room takes an input at every tick, and not a message when it changes. */
  readonly definesInput: boolean;
  /** The plain room's positions are whole numbers of this. */
  readonly step: number;
  /** A player's, in units a tick. */
  readonly speed: number;
  /** Whether a client has decoded exactly what it should. */
  isRight(sight: Sight): boolean;
}

const same = (a: Point, b: Point): boolean => a.x === b.x && a.y === b.y;
const pellets = Array.from({ length: CROWD.pellets }, (_, i) => spot(i, CROWD.reach));

function seesItsRadius({ me, bodies, others }: Sight): boolean {
  const near = ({ x, y }: Point): boolean => !!me && (x - me.x) ** 2 + (y - me.y) ** 2 <= SIGHT ** 2;
  return (
    bodies.length === pellets.filter(near).length && others.length > 1 && [...bodies, ...others].every(near)
  );
}

export const SCENES: Record<"bodies" | "crowd", NetworkScene> = {
  bodies: {
    rooms: ROOMS,
    players: PLAYERS,
    game: bodies.bodiesGame(BODIES),
    Position: bodies.Position,
    Body: bodies.Velocity,
    plainRoom: () => import("./bodies-room.ts"),
    definesInput: true,
    step: PRECISION,
    speed: PLAYER_SPEED,
    isRight: ({ tick, bodies, others }) =>
      others.length === PLAYERS &&
      bodies.length === BODIES &&
      bodies.every((at, i) => same(at, positionOf(i, tick))),
  },
  crowd: {
    rooms: 1,
    players: 100,
    game: crowd.default,
    Position: crowd.Position,
    Body: crowd.Pellet,
    plainRoom: () => import("./crowd-room.ts"),
    definesInput: false,
    step: STEP,
    speed: WALK,
    isRight: seesItsRadius,
  },
};

/** One run of one side. */
export interface Trial {
  readonly side: string;
  readonly scene: keyof typeof SCENES;
  readonly transport: "uws" | "ws";
}
