import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { checkPayload, type Outcome } from "../../shared/game/command.ts";
import type { Order } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import type { SettledCommand } from "../../shared/game/match.ts";
import { show, suggest } from "../../shared/text/suggest.ts";
import type { Limits } from "../limits.ts";
import { type Answer, CommandQueue } from "./command-queue.ts";
import type { Gate } from "./gate.ts";

export type Unchecked = Omit<Order, "player" | "payload" | "name"> & { name: unknown; payload: unknown };

/** What a sender needs of the authority. */
export interface SenderHost {
  readonly game: Game;
  readonly limits: Limits;
  readonly nextTick: number;
  readonly ended: boolean;
  readonly gate: Gate;
  noteSettled(command: SettledCommand): void;
}

/** Whatever gives the authority commands: the server's own code, a bot or a client. */
export class Sender<Host extends SenderHost = SenderHost> {
  /** 0 for the server, for a spectator, and until the join has been applied. */
  entity: Entity = 0;
  readonly commands = new CommandQueue();
  protected readonly authority: Host;

  constructor(authority: Host) {
    this.authority = authority;
  }

  /** For code in this process. `trusted` code may use the server's commands. */
  issue(name: string, payload: unknown, trusted: boolean): Promise<Outcome> {
    const due = this.authority.nextTick;
    const id = this.commands.name();
    return new Promise((resolve) => {
      const undone = (): void =>
        resolve({ id, ok: false, reason: "closed", message: "The match has moved." });
      // Server code may act on an outcome outside the match, and a bot cannot.
      const stored: Answer = (outcome) => this.authority.gate.pass(() => resolve(outcome), undone);
      this.enqueue({ id, name, payload, due, trusted }, trusted ? stored : resolve);
    });
  }

  /** Gives a command its outcome, unless it has had one. */
  settle(outcome: Outcome): void {
    const queued = this.commands.take(outcome.id);
    if (queued === undefined) return;
    const { order, answer } = queued;
    this.authority.noteSettled({ player: this.entity, name: order.name, payload: order.payload, outcome });
    answer(outcome, false);
  }

  refuseAll(reason: string, message: string): void {
    for (const { order } of [...this.commands.waiting])
      this.settle({ id: order.id, ok: false, reason, message });
  }

  /** Why this sender can have no command applied, if so. */
  protected obstacle(): [reason: string, message: string] | undefined {
    return this.authority.ended ? ["closed", "The match has ended."] : undefined;
  }

  protected refuseAtOnce(id: number, name: unknown, reason: string, message: string, answer: Answer): void {
    const outcome: Outcome = { id, ok: false, reason, message };
    const known = this.authority.game.commands.some((type) => type.name === name);
    this.authority.noteSettled({
      player: this.entity,
      name: known ? (name as string) : "",
      payload: undefined,
      outcome,
    });
    answer(outcome, true);
  }

  /** Checks a command's shape, and queues it or refuses it. `age` is the seconds since it was made. */
  protected enqueue(order: Unchecked, answer: Answer, age = 0): void {
    const { game, limits } = this.authority;
    const { id, name, trusted } = order;
    const refuse = (reason: string, message: string): void =>
      this.refuseAtOnce(id, name, reason, message, answer);
    const offered = trusted ? game.commands : game.commands.filter(({ from }) => from === "client");
    const type = offered.find((each) => each.name === name);
    if (type === undefined) {
      return refuse(
        "malformed",
        `unknown command ${show(name)}${suggest(
          typeof name === "string" ? name : "",
          offered.map((each) => each.name),
        )}`,
      );
    }
    let payload: Order["payload"];
    try {
      payload = checkPayload(type, order.payload);
    } catch (error) {
      return refuse("malformed", messageOf(error));
    }
    const obstacle = this.obstacle();
    if (obstacle) return refuse(...obstacle);
    if (age > (type.expires ?? Infinity))
      return refuse("expired", `It arrived more than ${type.expires} s late.`);
    if (!trusted && this.commands.waiting.length >= limits.queuedCommands) {
      return refuse("rate_limited", `More than ${limits.queuedCommands} commands are waiting.`);
    }
    this.commands.add({ ...order, name: type.name, payload }, answer);
  }
}
