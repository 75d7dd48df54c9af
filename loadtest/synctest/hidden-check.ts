import { isChosen } from "../../shared/game/chosen.ts";
import { compare } from "../../client-sdk/prediction/compare.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Snapshot } from "../../shared/ecs/storage/world-storage.ts";
import type { World } from "../../shared/ecs/world.ts";
import { EMPTY_FRAME, type Frame } from "../../shared/game/frame.ts";
import type { Game } from "../../shared/game/game.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import type { SyncRule } from "../../shared/game/sync.ts";
import { type ClientPair, predictedPart, type Sent } from "./client-pair.ts";
import { type Fault, faultOf, type Mismatch, mismatchIn } from "./fault.ts";

/** Each player is the joiner for this long in turn. */
const TURN_SECONDS = 2;
/** A hidden foe makes a prediction wrong now and then. One that is wrong for this long is never right. */
const LONGEST_WRONG_SECONDS = 0.5;

/** What one player is sent, and what it draws predicted, as a tick begins. */
interface Outlook {
  readonly viewer: Entity;
  readonly seen: Set<Entity>;
  readonly owned: Set<Entity>;
  readonly chosen: Set<Entity>;
}

/** Runs each tick on a joiner that has only what one player may see, and compares what that player predicts. */
export class HiddenCheck {
  /** By system and field: the first tick at which hidden state made it wrong. */
  readonly guesses = new Map<string, Fault>();
  readonly #game: Game;
  readonly #pair: ClientPair;
  #outlook: Outlook | undefined;
  #wrongTicks = 0;

  constructor(game: Game, pair: ClientPair) {
    this.#game = game;
    this.#pair = pair;
  }

  /** Call it before each tick of the server. */
  look({ world, sight }: Simulation, players: readonly Entity[]): void {
    const game = this.#game;
    const viewer = players[Math.floor(world.tick / (TURN_SECONDS * game.tickRate)) % players.length];
    if (viewer !== this.#outlook?.viewer) this.#wrongTicks = 0;
    this.#outlook = undefined;
    if (!viewer || !(sight.hides || game.synced.some(({ to }) => to === "owner"))) return;
    const those = (test: (entity: Entity) => boolean): Set<Entity> =>
      new Set(world.storage.entities.living().filter(test));
    this.#outlook = {
      viewer,
      seen: those((entity) => sight.sees(viewer, entity)),
      owned: those((entity) => sight.ownerOf(entity) === viewer),
      chosen: those((entity) => isChosen(game, viewer, world, entity)),
    };
  }

  check(before: Snapshot, served: Frame): Fault | undefined {
    const outlook = this.#outlook;
    if (outlook === undefined) return undefined;
    const { viewer, seen, owned } = outlook;
    const pair = this.#pair;
    const frame = {
      ...EMPTY_FRAME,
      inputs: served.inputs.filter(({ player }) => player === viewer),
      orders: predictedPart(this.#game, served).orders.filter(({ player }) => player === viewer),
    };
    const sent: Sent = (entity, { to }) => to === "everyone" || (to === "owner" ? owned : seen).has(entity);
    try {
      pair.run(before, frame, sent);
    } catch (error) {
      throw new Error(
        `On the client of player ${viewer}, which is not sent what is hidden from it, ${(error as Error).message}`,
        { cause: error },
      );
    }
    const differ = (knowing: World, joiner: World): Mismatch | undefined =>
      this.#mismatch(outlook, sent, knowing, joiner);
    const found = differ(pair.knowing.world, pair.joiner.world);
    if (found === undefined) return void (this.#wrongTicks = 0);

    // Another's input is a guess whether or not it is hidden, so what follows from that alone is no fault.
    const withInput: Sent = (entity, rule) =>
      rule.type === this.#game.input ? seen.has(entity) : sent(entity, rule);
    const run = (): void => pair.run(before, frame, withInput);
    run();
    if (!differ(pair.knowing.world, pair.joiner.world)) return void (this.#wrongTicks = 0);
    const lasts = ++this.#wrongTicks >= LONGEST_WRONG_SECONDS * this.#game.tickRate;
    if (!lasts && this.guesses.has(found.field)) return undefined;
    const { system, mismatch } = pair.parting(run, differ);
    const runs = ["with all of the server's state", `with what player ${viewer} may see`] as const;
    const cause =
      `It relies on ${this.#needed(before, frame, withInput, differ)}, which that player is not sent` +
      (lasts
        ? `, and has been wrong for ${this.#wrongTicks} ticks in a row. Send it, or give the system runIf: onServer.`
        : ". The player will see a correction.");
    const fault = faultOf(before.tick + 1, system, mismatch, runs, cause);
    if (!lasts) this.guesses.set(found.field, fault);
    return lasts ? fault : undefined;
  }

  /** Only what the player is sent and draws predicted counts. */
  #mismatch({ owned, chosen }: Outlook, sent: Sent, knowing: World, joiner: World): Mismatch | undefined {
    const { synced } = this.#game;
    const found = compare(joiner, knowing, synced).find(({ entity, component }) => {
      const rule = synced.find(({ type }) => type.name === component) as SyncRule;
      // A list of children lacks the hidden ones from the start.
      if (rule.predict === "none" || rule.type.relation) return false;
      return (
        entity === 0 ||
        (sent(entity, rule) && (rule.predict === "all" || owned.has(entity) || chosen.has(entity)))
      );
    });
    return found && mismatchIn(found);
  }

  /** Sends the joiner each owner-only type in turn, to see which one mends its result. */
  #needed(before: Snapshot, frame: Frame, sent: Sent, differ: (a: World, b: World) => unknown): string {
    const pair = this.#pair;
    const mending = this.#game.synced.find((tried) => {
      if (tried.to !== "owner") return false;
      pair.run(before, frame, (entity, rule) => rule === tried || sent(entity, rule));
      return !differ(pair.knowing.world, pair.joiner.world);
    });
    if (mending) return `the ${mending.type.name} of another owner`;
    return this.#game.definition.visible ? "a hidden entity" : "the owner-only state of others";
  }
}
