import type { Room, SeatReservation } from "@colyseus/sdk";
import { messageOf } from "../shared/ecs/fields/errors.ts";
import type { Fields } from "../shared/ecs/fields/field.ts";
import type { Game } from "../shared/game/game.ts";
import { Client } from "./client.ts";
import { linkOf } from "./connection/colyseus-link.ts";
import { networkOf } from "./connection/delay-line.ts";
import { offerState } from "./connection/local-state.ts";
import type { Remembered } from "./replication/inbox.ts";
import type { PredictionOptions } from "./engine.ts";
import { type Joined, joinRoom } from "./join-room.ts";
import { warnOfUnknown } from "../shared/text/warnings.ts";

const DEFAULT_TIMEOUT_MS = 15_000;

/** So that a page which joins one match after another is sent the spells once. */
const memories = new WeakMap<Game, Remembered>();

export interface ConnectOptions extends PredictionOptions {
  /** For the room's `onAuth`. */
  readonly token?: string;
  /** For the game's `joinOptions`, the room's `onAuth` and the matchmaker's filters. */
  readonly joinOptions?: Readonly<Record<string, unknown>>;
  /** Joins this room, and not any that has a seat. */
  readonly roomId?: string;
  /**
   * Takes back the seat that an earlier `client.seat` named. Of the options that choose a room, only `roomId` is then read.
   * If the seat is gone, `connect` rejects with the code 4003. Null is no seat, as `sessionStorage` gives it.
   */
  readonly seat?: string | null;
  /** Makes a new room, even if another has a seat. */
  readonly create?: boolean;
  /** Makes a new room that others can join only by its `roomId`. */
  readonly private?: boolean;
  /** A seat that other server code has reserved. Its join options were given there. */
  readonly reservation?: SeatReservation;
  /** The name that the room was defined under, if that is not the game's. */
  readonly roomName?: string;
  /** Joins with no entity, if the game takes spectators. */
  readonly spectator?: boolean;
  /** Simulated, in milliseconds of round trip. */
  readonly latency?: number;
  readonly jitter?: number;
  /** Simulated: the share of packets that are lost each way, from 0 to 1. */
  readonly loss?: number;
  /** Milliseconds without an answer before `connect` gives up. Each piece of a large first state is one. */
  readonly timeout?: number;
  /** Hears how many bytes of a large first state have arrived, for a loading bar. */
  readonly onProgress?: (received: number, total: number) => void;
}

/** A client over a socket. */
export type ConnectedClient<Input extends Fields = Fields> = Client<Input> & {
  /** The Colyseus room, for an application's own messages. */
  readonly room: Room;
};

/** @internal What `rollcast dev` puts on its pages, to keep their seats through a reload. */
export type AroundConnect = <Input extends Fields>(
  join: (options: ConnectOptions) => Promise<ConnectedClient<Input>>,
  options: ConnectOptions,
) => Promise<ConnectedClient<Input>>;

/** Wakes the client at each of its ticks. Patches wake it too, which keeps a background tab alive. */
function run({ engine }: Client): void {
  let timer: ReturnType<typeof setTimeout>;
  const wake = (): void => {
    const wait = engine.update();
    if (engine.status !== "closed") timer = setTimeout(wake, engine.reconciler ? Math.ceil(wait) : 100);
  };
  engine.listeners.add("status", () => engine.status === "closed" && clearTimeout(timer));
  wake();
}

/** Joins a room of `game`. It resolves once `me` exists, and rejects with the cause if it cannot. */
export function connect<Input extends Fields>(
  endpoint: string,
  game: Game<Input>,
  options: ConnectOptions = {},
): Promise<ConnectedClient<Input>> {
  const { rollcastDev } = globalThis as { rollcastDev?: AroundConnect };
  const joinWith = (given: ConnectOptions): Promise<ConnectedClient<Input>> => join(endpoint, game, given);
  return rollcastDev ? rollcastDev(joinWith, options) : joinWith(options);
}

function join<Input extends Fields>(
  endpoint: string,
  game: Game<Input>,
  options: ConnectOptions,
): Promise<ConnectedClient<Input>> {
  const { timeout = DEFAULT_TIMEOUT_MS } = options;
  return new Promise((resolve, reject) => {
    if (game?.kind !== "game") throw new Error("connect takes an endpoint, and then what defineGame gave");
    // prettier-ignore
    warnOfUnknown("option of connect", options, {
      token: 1, joinOptions: 1, roomId: 1, seat: 1, create: 1, private: 1, reservation: 1, roomName: 1, spectator: 1,
      latency: 1, jitter: 1, loss: 1, timeout: 1, onProgress: 1, predict: 1, inputDelay: 1, history: 1, verify: 1,
      remembered: 1,
    });
    const network = networkOf(options);
    let abandon: (() => void) | undefined;
    let failed = false;
    const fail = (cause: unknown): void => {
      failed = true;
      clearTimeout(timer);
      abandon?.();
      const error = new Error(
        `cannot join ${game.name} at ${endpoint}: ${messageOf(cause) || "no connection"}`,
        { cause },
      );
      reject(Object.assign(error, { code: (cause as { code?: unknown } | undefined)?.code }));
    };
    const wait = (): ReturnType<typeof setTimeout> =>
      setTimeout(fail, timeout, new Error(`no answer in ${timeout} ms`));
    let timer = wait();

    const start = ({ room, reclaim }: Joined): void => {
      const link = linkOf(room, reclaim, network);
      // A seat that was asked back is not given up, so that the page can ask again.
      const hangUp = (): void => {
        room.reconnection.enabled = false;
        room.connection.close();
      };
      abandon = options.seat ? hangUp : () => link.leave();
      if (failed) return options.seat ? hangUp() : void room.leave();
      const remembered = memories.get(game) ?? new Map();
      memories.set(game, remembered);
      const client = Object.assign(
        new Client(game, link, () => performance.now(), network, { ...options, remembered }),
        { room },
      );
      client.on("patch", offerState(room, game, client.engine.confirmed.sent));
      const stopProgress = client.on("progress", (received, total) => {
        clearTimeout(timer);
        timer = wait();
        options.onProgress?.(received, total);
      });
      const stop = client.on("status", () => {
        stop();
        stopProgress();
        const { closed } = client;
        if (closed) return fail(Object.assign(new Error(closed.reason), { code: closed.code }));
        clearTimeout(timer);
        resolve(client);
      });
      link.listen(client.engine);
      run(client as Client);
    };
    Promise.resolve()
      .then(() => joinRoom(endpoint, game, options))
      .then(start)
      .catch(fail);
  });
}
