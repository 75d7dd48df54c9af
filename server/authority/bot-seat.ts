import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import type { Outcome } from "../../shared/game/command.ts";
import { CommandSender } from "../../shared/game/controls.ts";
import { changeInput } from "../../shared/game/input.ts";
import type { Authority } from "./authority.ts";
import { Seat } from "./seat.ts";

class BotControls extends CommandSender {
  readonly me: Entity;
  readonly world: World;
  readonly #seat: Seat;
  readonly #authority: Authority;

  constructor(seat: Seat, authority: Authority) {
    super();
    this.me = seat.entity;
    this.world = authority.world;
    this.#seat = seat;
    this.#authority = authority;
  }

  setInput(values: object): void {
    const { input } = this.#seat;
    input.add(changeInput(this.#authority.game, input.latest, values), this.#authority.nextTick);
  }

  protected submit(name: string, payload: unknown): Promise<Outcome> {
    return this.#seat.issue(name, payload, false);
  }
}

/** A player that the game's bot controls from inside the server. Its commands take a client's way. */
export class BotSeat extends Seat {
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
