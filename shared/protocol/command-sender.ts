import type { Entity } from "../ecs/storage/entities.ts";
import type { Fields, Given, Values } from "../ecs/fields/field.ts";
import type { World } from "../ecs/world.ts";
import type { Command, Outcome } from "../game/command.ts";
import type { CastOptions, Controls } from "../game/match.ts";
import { castRequest, triggerRequest } from "../magic/requests.ts";

/** The methods that send commands. A client and a bot on the server share them. */
export abstract class CommandSender<Input extends Fields = Fields> implements Controls<Input> {
  abstract readonly me: Entity;
  abstract readonly world: World;
  abstract setInput(values: Partial<Values<Input>>): void;
  protected abstract submit(name: string, payload: unknown): Promise<Outcome>;

  /** Sends a command, and resolves with its outcome. */
  send<F extends Fields>(command: Command<F>, payload: NoInfer<Given<F>>): Promise<Outcome> {
    return this.submit(command?.name, payload);
  }

  /** Casts the spell that has this id, and resolves with the outcome. */
  cast(spell: string, options: CastOptions = {}): Promise<Outcome> {
    return this.submit(...castRequest(spell, options));
  }

  /** Fires the enchantment of this name on `source`, and resolves with the outcome. */
  trigger(source: Entity, name: string, options: Pick<CastOptions, "targets"> = {}): Promise<Outcome> {
    return this.submit(...triggerRequest(source, name, options));
  }
}
