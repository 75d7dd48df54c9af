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

/** Options for `connect`. */
export interface ConnectOptions extends PredictionOptions {
  /** A login token, which the room's `onAuth` gets. */
  readonly token?: string;
  /** Values for the game's `joinOptions`, the room's `onAuth` and the matchmaker's filters. */
  readonly joinOptions?: Readonly<Record<string, unknown>>;
  /** Join this room, instead of any room with a free seat. */
  readonly roomId?: string;
  /**
   * Take back a seat, given an earlier `client.seat`. Other options that choose a room are then ignored,
   * except `roomId`. If the seat is gone, `connect` rejects with the code 4003. Null means no seat, so you
   * can pass the result of `sessionStorage.getItem`.
   */
  readonly seat?: string | null;
  /** Create a new room, even if another has a free seat. */
  readonly create?: boolean;
  /** Create a new room that others can join only by its `roomId`. */
  readonly private?: boolean;
  /** A seat that your own server code has reserved. The join options come from the reservation. */
  readonly reservation?: SeatReservation;
  /** The name under which the server defined the room, if it differs from the game's name. */
  readonly roomName?: string;
  /** Join without an entity. The game must allow spectators. */
  readonly spectator?: boolean;
  /** Simulated round-trip time, in milliseconds. */
  readonly latency?: number;
  /** Simulated variation of the round-trip time, in milliseconds. */
  readonly jitter?: number;
  /** Simulated packet loss in each direction, from 0 to 1. */
  readonly loss?: number;
  /**
   * How many milliseconds `connect` waits for an answer. The default is 15,000. Each piece of a large first
   * state restarts the wait.
   */
  readonly timeout?: number;
  /** Called as a large first state arrives, with sizes in bytes. Use it for a loading bar. */
  readonly onProgress?: (received: number, total: number) => void;
}

/** What `connect` resolves with: a `Client` that also has its Colyseus `room`. */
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

/**
 * Joins a room of `game` on a server. It resolves once the player's entity, `client.me`, exists. If the join
 * fails, it rejects with the cause.
 *
 * @example
 * ```ts
 * import arena, { Position } from "rollcast/arena";
 * import { connect } from "rollcast/client";
 *
 * const client = await connect("ws://localhost:2567", arena, { joinOptions: { name: "Ada" } });
 * client.setInput({ x: 1 });
 * client.on("tick", () => console.log(client.world.get(client.me, Position)));
 *
 * const outcome = await client.cast("fireball", { aim: { x: 5, y: 0 } });
 * if (!outcome.ok) console.log(outcome.message);
 * ```
 */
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
