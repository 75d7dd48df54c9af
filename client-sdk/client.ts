import type { Entity } from "../shared/ecs/storage/entities.ts";
import { messageOf } from "../shared/ecs/fields/errors.ts";
import { mapRecordEntities } from "../shared/ecs/fields/entity-references.ts";
import type { Fields, Values } from "../shared/ecs/fields/field.ts";
import type { World } from "../shared/ecs/world.ts";
import { checkPayload, type Command, type Outcome } from "../shared/game/command.ts";
import { CommandSender } from "../shared/protocol/command-sender.ts";
import type { EffectType } from "../shared/game/effect.ts";
import { BY_CAUSE } from "../shared/game/frame.ts";
import type { Game } from "../shared/game/game.ts";
import { MAX_UNSETTLED } from "../shared/protocol/packets.ts";
import { show } from "../shared/text/suggest.ts";
import type { NetworkConditions } from "./connection/delay-line.ts";
import type { Link } from "./connection/link.ts";
import type { EffectEvent } from "./prediction/effects.ts";
import { Engine, type PredictionOptions, type Status } from "./engine.ts";
import type { Rollback } from "./prediction/reconciler.ts";
import type { ClientStats } from "./stats.ts";
import { View } from "./view/view.ts";
import { warnOfUnknown } from "../shared/text/warnings.ts";

/** How long `leave` waits for the outcomes of commands that are under way. */
const SETTLE_MS = 2000;
/** A view that has not been updated for this long is not what the player is looking at. */
const FRESH_VIEW_MS = 250;

/** The events of `client.on`, with the arguments of each. */
export interface ClientEvents {
  /**
   * `client.world` has advanced to this tick. A predicting client emits it for every tick, even after a slow
   * frame.
   */
  tick: [tick: number];
  /** A patch from the server has been applied to `client.confirmed`. */
  patch: [];
  /**
   * Part of a large packet has arrived, such as the first state after a reconnect. Both numbers are in bytes.
   */
  progress: [received: number, total: number];
  /** The prediction was wrong, so the client rolled back and simulated again. */
  rollback: [rollback: Rollback];
  /** `client.status` has changed. */
  status: [status: Status];
  /**
   * The match has resumed after its server stopped. If `rewound` is true, its state is older than what this
   * client last saw.
   */
  resumed: [how: { readonly rewound: boolean }];
  /** The server now runs a different build of the game. Reload the page. The player's seat is kept. */
  outdated: [];
  /**
   * A packet was damaged, or `verify` found that the confirmed world differs from the server's. The client
   * repairs it.
   */
  desync: [tick: number];
  /**
   * A predicted system or one of your callbacks threw. If there is no listener, the error goes to the
   * console.
   */
  error: [error: unknown];
}

/**
 * One player's connection to a match. Get one from `connect`. It predicts and reconciles by itself, until it
 * leaves or the room closes. Send input and commands through it, and draw its `view`.
 */
export class Client<Input extends Fields = Fields> extends CommandSender<Input> {
  /** Simulated latency, jitter and packet loss. You can change them at any time. */
  readonly network: NetworkConditions;
  /** @internal */
  readonly engine: Engine;
  #view: View | undefined;
  #leaving: Promise<void> | undefined;

  /** @internal */
  constructor(
    game: Game<Input>,
    link: Link,
    now: () => number,
    network: Required<NetworkConditions>,
    options: PredictionOptions,
  ) {
    super();
    this.network = network;
    this.engine = new Engine(game, link, now, options);
  }

  /** The player's entity, or 0 for a spectator. */
  get me(): Entity {
    return this.engine.me;
  }

  /** The predicted world. Read it, but do not change it. */
  get world(): World {
    return this.engine.reconciler?.predictor.world ?? this.confirmed;
  }

  /** The latest state from the server. It has only what is synced to this client. */
  get confirmed(): World {
    return this.engine.confirmed.world;
  }

  /** The state to draw. It costs nothing until you first use it. */
  get view(): View {
    return (this.#view ??= new View(this.engine));
  }

  get roomId(): string {
    return this.engine.link.roomId;
  }

  get sessionId(): string {
    return this.engine.link.sessionId;
  }

  /**
   * A secret string that identifies this seat. Store it, and pass it to `connect(url, game, { seat })` to
   * take the seat back after a reload.
   */
  get seat(): string {
    return this.engine.seat.text;
  }

  /** The predicted tick: roughly the tick that the server will be at when a command sent now arrives. */
  get tick(): number {
    return this.engine.tick;
  }

  get status(): Status {
    return this.engine.status;
  }

  /** Why the connection closed. Undefined until `status` is "closed". */
  get closed(): { readonly code: number; readonly reason: string } | undefined {
    return this.engine.closed;
  }

  get stats(): Readonly<ClientStats> {
    return this.engine.stats;
  }

  /** Listens for an event. Returns a function that removes the listener. */
  on<E extends keyof ClientEvents>(event: E, listener: (...args: ClientEvents[E]) => void): () => void {
    // prettier-ignore
    warnOfUnknown("event of a client", { [event]: listener } as Partial<Record<keyof ClientEvents, unknown>>, {
      tick: 1, patch: 1, progress: 1, rollback: 1, status: 1, resumed: 1, outdated: 1, desync: 1, error: 1,
    });
    return this.engine.listeners.add(event, listener as () => void);
  }

  /**
   * Listens for an effect, as soon as the client predicts it or receives it. Returns a function that removes
   * the listener. To play an effect when its entity is drawn, use `view.onEffect`.
   */
  onEffect<F extends Fields>(type: EffectType<F>, listener: (event: EffectEvent<F>) => void): () => void {
    if (!this.engine.game.effects.includes(type))
      throw new Error(`the effect ${type?.name} is not in the game's "effects"`);
    // A listener may be added between an effect's two events, and must still hear a whole story.
    const heard = new Set<number>();
    return this.engine.listeners.add(type, (event: EffectEvent<F>) => {
      if (event.status === "predicted") heard.add(event.id);
      if (event.first || heard.delete(event.id)) listener(event);
      else if (event.status === "confirmed") listener({ ...event, first: true });
    });
  }

  /** Whether a command of this type has been sent and has no outcome yet. */
  isPending(type: Pick<Command, "name">): boolean {
    return this.engine.unsettled.commands.some(({ order }) => order.name === type.name);
  }

  /**
   * Changes some fields of the input. They keep their values until you change them again. Numbers are clamped
   * to their range. Throws if a field is unknown or has the wrong type, or if the input is too large to send.
   */
  setInput(values: Partial<Values<Input>>): void {
    this.engine.sendInput(this.engine.uplink.changeInput(values));
  }

  /** Leaves the room. It first waits up to two seconds for the outcomes of pending commands. */
  leave(): Promise<void> {
    const { engine } = this;
    const deadline = engine.now() + SETTLE_MS;
    return (this.#leaving ??= new Promise((resolve) => {
      const check = (): void => {
        const waits =
          engine.status === "connected" && engine.unsettled.commands.length > 0 && engine.now() < deadline;
        if (engine.status === "closed") resolve();
        else if (!waits) engine.link.leave();
      };
      for (const event of ["patch", "tick", "status"] as const) this.on(event, check);
      check();
    }));
  }

  protected submit(name: string, given: unknown): Promise<Outcome> {
    const { engine } = this;
    const id = ++engine.uplink.lastId;
    const refuse = (reason: string, message: string): Promise<Outcome> =>
      Promise.resolve({ id, ok: false, reason, message });
    const type = engine.game.commands.find((each) => each.name === name && each.from === "client");
    if (name === undefined) return refuse("malformed", "send takes what command() gave, and not its name");
    if (type === undefined)
      return refuse("malformed", `${engine.game.name} has no command ${show(name)} for clients`);
    let payload: Record<string, unknown>;
    try {
      payload = checkPayload(type, given);
    } catch (error) {
      return refuse("malformed", messageOf(error));
    }
    if (engine.status === "closed" || this.#leaving)
      return refuse("disconnected", "The client has left the room.");
    if (this.me === 0) return refuse("spectator", "A spectator cannot act.");
    if (engine.unsettled.commands.length >= MAX_UNSETTLED) {
      return refuse("rate_limited", `${MAX_UNSETTLED} commands are waiting for their outcomes.`);
    }

    const causes: string[] = [];
    payload = mapRecordEntities(type.fields, payload, (entity) => {
      const cause = engine.reconciler?.predictor.causeToName(entity);
      return cause === undefined ? entity : BY_CAUSE + causes.push(cause) - 1;
    });
    const order = { player: this.me, id, name, payload, due: engine.dueTick(), seen: this.#seen() };
    return engine.uplink.command(causes.length > 0 ? { ...order, causes } : order);
  }

  /** When the player saw other entities, if the game rewinds any that are drawn in the past. */
  #seen(): number | undefined {
    const { engine } = this;
    if (!engine.game.synced.some(({ rewind, predict }) => rewind && predict !== "all")) return undefined;
    const view = this.#view;
    return view && engine.now() - view.updatedAt < FRESH_VIEW_MS ? view.tick : engine.interpolatedTime();
  }
}
