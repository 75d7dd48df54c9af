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

export interface ClientEvents {
  /** `world` has moved on to this tick. A client that predicts tells of each one, even after a slow frame. */
  tick: [tick: number];
  /** `confirmed` has taken in a patch. */
  patch: [];
  /** A piece of a large packet, such as the first state after a reconnect, has arrived. Both are in bytes. */
  progress: [received: number, total: number];
  rollback: [rollback: Rollback];
  status: [status: Status];
  /** The match has outlived its server, and goes on. If `rewound`, it is at an older state than this client had seen. */
  resumed: [how: { readonly rewound: boolean }];
  /** The server runs another build now. Reload the page: its seat waits. */
  outdated: [];
  /** A packet was damaged, or with `verify` the confirmed world differed from the server's. The client mends it. */
  desync: [tick: number];
  /** A predicted system or one of the game's callbacks threw. With no listener, it goes to the console. */
  error: [error: unknown];
}

/** One player's side of a match. It runs by itself until it leaves or the room closes. */
export class Client<Input extends Fields = Fields> extends CommandSender<Input> {
  /** Simulated latency, jitter and loss. Change them at any time. */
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

  get me(): Entity {
    return this.engine.me;
  }

  /** The predicted world. */
  get world(): World {
    return this.engine.reconciler?.predictor.world ?? this.confirmed;
  }

  /** The server's last word: only what is synced to this client. */
  get confirmed(): World {
    return this.engine.confirmed.world;
  }

  /** What a renderer draws. It costs nothing until it is first used. */
  get view(): View {
    return (this.#view ??= new View(this.engine));
  }

  get roomId(): string {
    return this.engine.link.roomId;
  }

  get sessionId(): string {
    return this.engine.link.sessionId;
  }

  /** A secret. Store it, and `connect(url, game, { seat })` takes this seat back, as after a reload. */
  get seat(): string {
    return this.engine.seat.text;
  }

  /** The predicted tick: about where the server will be when a command sent now arrives. */
  get tick(): number {
    return this.engine.tick;
  }

  get status(): Status {
    return this.engine.status;
  }

  /** Why the status is `closed`. */
  get closed(): { readonly code: number; readonly reason: string } | undefined {
    return this.engine.closed;
  }

  get stats(): Readonly<ClientStats> {
    return this.engine.stats;
  }

  /** Gives a function that removes the listener. */
  on<E extends keyof ClientEvents>(event: E, listener: (...args: ClientEvents[E]) => void): () => void {
    // prettier-ignore
    warnOfUnknown("event of a client", { [event]: listener } as Partial<Record<keyof ClientEvents, unknown>>, {
      tick: 1, patch: 1, progress: 1, rollback: 1, status: 1, resumed: 1, outdated: 1, desync: 1, error: 1,
    });
    return this.engine.listeners.add(event, listener as () => void);
  }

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

  /** Whether a command of this type has been sent, and has no outcome yet. */
  isPending(type: Pick<Command, "name">): boolean {
    return this.engine.unsettled.commands.some(({ order }) => order.name === type.name);
  }

  /** Throws if a field is unknown or of the wrong type, or the input is too large to send. Numbers are clamped. */
  setInput(values: Partial<Values<Input>>): void {
    this.engine.sendInput(this.engine.uplink.changeInput(values));
  }

  /** Leaves the room, once the commands under way have their outcomes or two seconds have passed. */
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
