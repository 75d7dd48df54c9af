import { type Client, Room } from "@colyseus/core";
import { schema, StateView, t } from "@colyseus/schema";
import { CRAWL, CROWD, inside, SIGHT, spot, STEP, TURN_EVERY, WALK } from "../scenes/crowd-layout.ts";
import { PATCH_RATE, type Point, TICK_RATE } from "./bodies-layout.ts";

/** Positions are in whole steps, which take the same 16 bits as Rollcast's fields. */
const Mover = schema({ x: t.int16(), y: t.int16() }, "Mover");
const Pellet = schema({ x: t.int16(), y: t.int16(), colour: t.uint8() }, "Pellet");
const State = schema(
  {
    tick: t.number(),
    bodies: t.map(Pellet).view(),
    critters: t.map(Mover).view(),
    players: t.map(Mover).view(),
  },
  "State",
);

const RADIUS = SIGHT / STEP;
const REACH = CROWD.reach / STEP;
/** With an empty cell at each end. */
const SIDE = Math.floor((2 * REACH) / RADIUS) + 3;

/** A copy of the position, since a plain field is faster to read than a schema's. */
interface Thing extends Point {
  readonly state: InstanceType<typeof Mover>;
  way: Point;
  /** The last search that found it. */
  found: number;
}

const cellOf = ({ x, y }: Point): number =>
  (Math.floor((y + REACH) / RADIUS) + 1) * SIDE + Math.floor((x + REACH) / RADIUS) + 1;
const newGrid = (): Thing[][] => Array.from({ length: SIDE * SIDE }, () => []);

function place(state: InstanceType<typeof Mover>, index: number): Thing {
  const { x, y } = spot(index, CROWD.reach);
  Object.assign(state, { x: x / STEP, y: y / STEP });
  return { state, x: state.x, y: state.y, way: { x: 0, y: 0 }, found: 0 };
}

function move(thing: Thing, speed: number): void {
  thing.x = inside(Math.round(thing.x + (thing.way.x * speed) / STEP), REACH);
  thing.y = inside(Math.round(thing.y + (thing.way.y * speed) / STEP), REACH);
}

/**
 * The crowd in Colyseus, with a `StateView` for each client and a grid. It has Rollcast's savings: the state and the
 * views are written only for a patch, and an input is sent only when it changes.
 */
export class PlainRoom extends Room {
  override patchRate = 1000 / PATCH_RATE;
  override state = new State({ tick: 0 });
  readonly #pellets = newGrid();
  readonly #movers = newGrid();
  readonly #critters: Thing[] = [];
  readonly #players = new Map<Client, { thing: Thing; seen: Set<Thing> }>();
  #tick = 0;
  #searches = 0;

  override onCreate(): void {
    for (let i = 0; i < CROWD.pellets; i++) {
      const state = new Pellet({ x: 0, y: 0, colour: i % 8 });
      const pellet = place(state, i);
      this.state.bodies.set(String(i), state);
      this.#pellets[cellOf(pellet)].push(pellet);
    }
    for (let i = 0; i < CROWD.critters; i++) {
      this.#critters.push({ ...place(new Mover(), CROWD.pellets + i), way: { x: 1, y: 0 } });
      this.state.critters.set(String(i), this.#critters[i].state);
    }
    this.onMessage("steer", (client, way: Point) =>
      Object.assign(this.#players.get(client)?.thing ?? {}, { way }),
    );
    this.setFixedTimestep(() => this.#step(), TICK_RATE);
  }

  override onJoin(client: Client): void {
    const thing = place(new Mover(), CROWD.pellets + CROWD.critters + this.#players.size + 1);
    this.state.players.set(client.sessionId, thing.state);
    this.#players.set(client, { thing, seen: new Set() });
    client.view = new StateView();
  }

  override onLeave(client: Client): void {
    this.state.players.delete(client.sessionId);
    this.#players.delete(client);
  }

  override onBeforePatch(): void {
    this.state.tick = this.#tick;
    for (const cell of this.#movers) cell.length = 0;
    for (const critter of this.#critters) this.#publish(critter);
    for (const { thing } of this.#players.values()) this.#publish(thing);
    for (const [{ view }, { thing, seen }] of this.#players) this.#look(view as StateView, thing, seen);
  }

  #publish(thing: Thing): void {
    thing.state.x = thing.x;
    thing.state.y = thing.y;
    this.#movers[cellOf(thing)].push(thing);
  }

  #look(view: StateView, from: Thing, seen: Set<Thing>): void {
    const search = ++this.#searches;
    for (let i = 0; i < 18; i++) {
      const cell = cellOf(from) + ((i % 3) - 1) + ((Math.floor(i / 3) % 3) - 1) * SIDE;
      for (const thing of (i < 9 ? this.#pellets : this.#movers)[cell]) {
        const dx = thing.x - from.x;
        const dy = thing.y - from.y;
        if (dx * dx + dy * dy > RADIUS * RADIUS) continue;
        thing.found = search;
        if (seen.has(thing)) continue;
        seen.add(thing);
        view.add(thing.state);
      }
    }
    for (const thing of seen) if (thing.found !== search && seen.delete(thing)) view.remove(thing.state);
  }

  #step(): void {
    this.#tick++;
    this.#critters.forEach((critter, i) => {
      if ((i + this.#tick) % TURN_EVERY === 0) {
        const angle = 2 * Math.PI * Math.random();
        critter.way = { x: Math.cos(angle), y: Math.sin(angle) };
      }
      move(critter, CRAWL);
    });
    for (const { thing } of this.#players.values()) move(thing, WALK);
  }
}
