import { type Client, Room } from "@colyseus/core";
import { schema, t } from "@colyseus/schema";
import { BODIES, PATCH_RATE, PLAYER_SPEED, PLAYERS, type Point, positionOf } from "./bodies-layout.ts";
import { PRECISION, TICK_RATE, velocityOf, wrap } from "./bodies-layout.ts";

/** In whole steps, which take the same 16 bits as Rollcast's fields. */
const Position = schema({ x: t.int16(), y: t.int16() }, "Position");
const Steer = schema({ x: t.int8(), y: t.int8() }, "Steer");
const State = schema({ tick: t.number(), bodies: t.map(Position), players: t.map(Position) }, "State");

const stepsOf = ({ x, y }: Point): Point => ({ x: x / PRECISION, y: y / PRECISION });
const moved = (steps: number, distance: number): number => wrap(steps * PRECISION + distance) / PRECISION;

/** The scene in Colyseus, used as its documentation teaches. */
export class PlainRoom extends Room {
  override maxClients = PLAYERS;
  override patchRate = 1000 / PATCH_RATE;
  override state = new State({ tick: 0 });
  override inputs = this.defineInput(Steer);
  readonly #bodies: { at: Point; velocity: Point }[] = [];
  readonly #players = new Map<string, { at: Point; steer: Point }>();

  override onCreate(): void {
    for (let i = 0; i < BODIES; i++) {
      const at = new Position(stepsOf(positionOf(i, 0)));
      this.state.bodies.set(String(i), at);
      this.#bodies.push({ at, velocity: velocityOf(i) });
    }
    this.setFixedTimestep(() => this.#step(), TICK_RATE);
  }

  override onJoin({ sessionId }: Client): void {
    const at = new Position({ x: 0, y: 0 });
    this.state.players.set(sessionId, at);
    this.#players.set(sessionId, { at, steer: { x: 0, y: 0 } });
  }

  override onLeave({ sessionId }: Client): void {
    this.state.players.delete(sessionId);
    this.#players.delete(sessionId);
  }

  #step(): void {
    this.state.tick++;
    for (const { at, velocity } of this.#bodies) {
      at.x = moved(at.x, velocity.x);
      at.y = moved(at.y, velocity.y);
    }
    for (const [sessionId, player] of this.#players) {
      const { at } = player;
      const steer = (player.steer = this.inputs.get(sessionId).next() ?? player.steer);
      at.x = moved(at.x, steer.x * PLAYER_SPEED);
      at.y = moved(at.y, steer.y * PLAYER_SPEED);
    }
  }
}
