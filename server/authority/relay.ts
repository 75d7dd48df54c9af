import { holdsEntities, mapRecordEntities } from "../../shared/ecs/fields/entity-references.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { InputValues } from "../../shared/game/input.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import type { Notes } from "../../shared/protocol/packets.ts";

/** A smaller change of a client's lead, in ticks, is not worth telling. */
const LEAD_STEP = 0.25;

/** What the relay needs of a session. */
interface Listener {
  readonly entity: Entity;
  readonly roundTrip: number | undefined;
  readonly player: { readonly connected: boolean };
  readonly outbox: { extraLead: number; sendAlone(outcomes: [], notes: Notes): void };
}

/** For a game with `relayInputs`: passes inputs on before their tick, and evens out how early they come. */
export class Relay {
  readonly #simulation: Simulation;
  readonly #audience: ReadonlySet<Listener>;

  constructor(simulation: Simulation, audience: ReadonlySet<Listener>) {
    this.#simulation = simulation;
    this.#audience = audience;
  }

  /** Tells all who would be sent this input in a patch. */
  pass(player: Entity, due: number, values: InputValues): void {
    const { game, sight } = this.#simulation;
    const { to } = game.synced.find(({ type }) => type === game.input) ?? {};
    if (player === 0 || to === "owner") return;
    const named: Entity[] = [];
    if (sight.hides && game.input.layout.types.some(holdsEntities))
      mapRecordEntities(game.input.fields, values, (entity) => (entity && named.push(entity), entity));
    if (!named.every((entity) => sight.sees(player, entity))) return;
    if (to === "visible") named.push(player);
    for (const { entity: viewer, outbox } of this.#audience) {
      if (viewer !== player && named.every((entity) => sight.knows(viewer, entity)))
        outbox.sendAlone([], { relayed: [player, due, values] });
    }
  }

  /**
   * A player loses as much of another's move as its own round trip, less what the other runs ahead, plus what it
   * runs ahead itself. So half the difference makes the two equal.
   */
  evenOut(): void {
    const { definition, tickRate } = this.#simulation.game;
    const { evenLatency = 0 } = definition;
    const players = [...this.#audience].filter(
      (each) => each.entity !== 0 && each.player.connected && each.roundTrip !== undefined,
    );
    const farthest = Math.max(...players.map(({ roundTrip = 0 }) => roundTrip));
    for (const { roundTrip = 0, outbox } of players) {
      const extraLead = Math.min(evenLatency, (farthest - roundTrip) / 2000) * tickRate;
      if (Math.abs(extraLead - outbox.extraLead) < LEAD_STEP) continue;
      outbox.extraLead = extraLead;
      outbox.sendAlone([], { extraLead });
    }
  }
}
