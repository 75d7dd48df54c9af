import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Outcome } from "../../shared/game/command.ts";
import { CommandSender } from "../../shared/protocol/command-sender.ts";
import { changeInput } from "../../shared/game/input.ts";
import { Seat, type SeatHost } from "./seat.ts";

/** What a bot needs of the authority. */
export interface BotHost extends SeatHost {
  readonly world: World;
}

class BotControls extends CommandSender {
  readonly me: Entity;
  readonly world: World;
  readonly #seat: Seat;
  readonly #authority: BotHost;

  constructor(seat: Seat, authority: BotHost) {
    super();
    this.me = seat.entity;
    this.world = authority.world;
    this.#seat = seat;
    this.#authority = authority;
  }

  setInput(values: object): void {
    const { input } = this.#seat;
    input.replace(changeInput(this.#authority.game, input.latest, values), this.#authority.nextTick);
  }

  protected submit(name: string, payload: unknown): Promise<Outcome> {
    return this.#seat.issue(name, payload, false);
  }
}

/** A player that the game's bot controls from inside the server. Its commands take a client's way. */
export class BotSeat extends Seat<BotHost> {
  #think: (() => void) | undefined;

  think(): void {
    if (this.entity === 0) return;
    const { game, world } = this.authority;
    this.#think ??= game.definition.bot?.(
      new BotControls(this, this.authority),
      world.random.roll("bot", this.sessionId),
    );
    this.#think?.();
  }

  close(): void {
    this.authority.leave(this);
  }
}
