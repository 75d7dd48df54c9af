import type { Entity } from "../ecs/storage/entities.ts";
import type { Fields, Given, Values } from "../ecs/fields/field.ts";
import type { World } from "../ecs/world.ts";
import type { Command, Outcome } from "../game/command.ts";
import type { CastOptions, Controls } from "../game/match.ts";
import { castRequest, triggerRequest } from "../magic/requests.ts";

/** The ways to send a command, for a client and a server's bot alike. */
export abstract class CommandSender<Input extends Fields = Fields> implements Controls<Input> {
  abstract readonly me: Entity;
  abstract readonly world: World;
  abstract setInput(values: Partial<Values<Input>>): void;
  protected abstract submit(name: string, payload: unknown): Promise<Outcome>;

  send<F extends Fields>(command: Command<F>, payload: NoInfer<Given<F>>): Promise<Outcome> {
    return this.submit(command?.name, payload);
  }

  cast(spell: string, options: CastOptions = {}): Promise<Outcome> {
    return this.submit(...castRequest(spell, options));
  }

  trigger(source: Entity, name: string, options: Pick<CastOptions, "targets"> = {}): Promise<Outcome> {
    return this.submit(...triggerRequest(source, name, options));
  }
}
