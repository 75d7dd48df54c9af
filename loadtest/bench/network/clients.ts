import { setTimeout as sleep } from "node:timers/promises";
import { FRAME } from "../../../shared/protocol/frames.ts";
import { type Point, TICK_RATE, wrap } from "./bodies-layout.ts";
import { type NetworkScene, SCENES, type Trial } from "./scenes.ts";
import { joinOurs, joinPlain, type Seat, type Sight } from "./seats.ts";

/** A player turns six times a second. */
const TURN_TICKS = 10;
/** Diagonals, each a quarter turn from the last, so that both coordinates move and one changes its sign. */
const DIRECTIONS = [
  { x: 1, y: 1 },
  { x: -1, y: 1 },
  { x: -1, y: -1 },
  { x: 1, y: -1 },
];
/** The clients send in this many groups across a tick. */
const LANES = 4;
/** Colyseus keeps flags in the upper bits of a frame's first byte. */
const CODE_MASK = 0x1f;

const seats: Seat[] = [];
/** One client in each room, whose decoded state is checked. */
const witnesses = new Map<string, Seat>();
let heard = { bytes: 0, patches: 0 };
let opened = { at: 0, ticks: 0 };
let measuring = false;
let heldDirection: Point | undefined;
let scene: NetworkScene;
const sights = { right: 0, wrong: 0 };

/** While it is measured, only witnesses decode Colyseus's patches, or the clients would take the server's core too. */
function listen(seat: Seat): void {
  const { events } = seat.room.connection;
  const { onmessage } = events;
  const isWitness = witnesses.get(seat.room.roomId) === seat;
  events.onmessage = (event: { data: ArrayBuffer }) => {
    const { byteLength } = event.data;
    const code = new Uint8Array(event.data, 0, 1)[0] & CODE_MASK;
    const isPatch = code === FRAME.patch || code === FRAME.packed;
    // With the WebSocket frame's header.
    heard.bytes += byteLength + (byteLength < 126 ? 2 : 4);
    if (isPatch) heard.patches++;
    if (isWitness || code !== FRAME.patch || !measuring) onmessage?.(event);
    if (isWitness && isPatch && measuring) sights[scene.isRight(seat.look()) ? "right" : "wrong"]++;
  };
}

/** Missed ticks are made up, so that a stall here takes no work from a server. */
function steer(): void {
  const start = performance.now();
  let turn = 0;
  setInterval(
    () => {
      for (; turn < ((performance.now() - start) / 1000) * TICK_RATE * LANES; turn++) {
        for (let i = turn % LANES; i < seats.length; i += LANES) {
          const turns = Math.floor((Math.floor(turn / LANES) + i) / TURN_TICKS);
          seats[i].steer(heldDirection ?? DIRECTIONS[turns % DIRECTIONS.length]);
        }
      }
    },
    1000 / TICK_RATE / LANES,
  );
}

const look = (): Sight[] => [...witnesses.values()].map((seat) => seat.look());
const meanTick = (): number => look().reduce((sum, { tick }) => sum + tick, 0) / witnesses.size;

/** Whether every witness comes to move as it steers, at the scene's speed. */
async function steeringWorks(): Promise<boolean> {
  const direction = (heldDirection = DIRECTIONS[1]);
  for (let attempt = 0; attempt < 40; attempt++) {
    const before = look();
    await sleep(250);
    const follows = ({ tick, me }: Sight, i: number): boolean =>
      (["x", "y"] as const).every((axis) => {
        const moved = wrap((me?.[axis] ?? NaN) - (before[i].me?.[axis] ?? NaN));
        return moved !== 0 && moved === direction[axis] * scene.speed * (tick - before[i].tick);
      });
    if (look().every(follows)) return true;
  }
  return false;
}

export const methods = {
  async join({
    endpoint,
    rooms,
    players,
    ...trial
  }: Trial & { endpoint: string; rooms: number; players: number }): Promise<void> {
    // Colyseus's SDK warns of inputs that are not acknowledged, which the skipped patches would have done.
    console.warn = () => {};
    scene = SCENES[trial.scene];
    const join = (): Promise<Seat> => (trial.side === "rollcast" ? joinOurs : joinPlain)(endpoint, scene);
    for (let room = 0; room < rooms; room++) {
      const first = await join();
      witnesses.set(first.room.roomId, first);
      const full = [first, ...(await Promise.all(Array.from({ length: players - 1 }, join)))];
      full.forEach(listen);
      seats.push(...full);
    }
    steer();
    // Rollcast's clients set their clocks by their first patches.
    await sleep(1500);
    measuring = true;
  },

  open(): void {
    heard = { bytes: 0, patches: 0 };
    opened = { at: performance.now(), ticks: meanTick() };
  },

  /** Rates for each client since `open`. */
  close(): { bytes: number; patches: number; ticks: number } {
    const seconds = (performance.now() - opened.at) / 1000;
    const each = (count: number): number => count / seats.length / seconds;
    return {
      bytes: each(heard.bytes),
      patches: each(heard.patches),
      ticks: (meanTick() - opened.ticks) / seconds,
    };
  },

  async result(): Promise<{ rooms: number; exact: boolean; steered: boolean }> {
    const rooms = new Set(seats.map(({ room }) => room.roomId)).size;
    return { rooms, exact: sights.right > 0 && sights.wrong === 0, steered: await steeringWorks() };
  },
};
