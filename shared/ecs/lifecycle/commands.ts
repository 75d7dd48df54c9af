import { cloneInto, type CloneOptions } from "./clone.ts";
import type { Bundle, ComponentType, Mutable, ResourceType, ResourceValue } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import { RunawayError, SystemError } from "../fields/errors.ts";
import type { Fields, Values } from "../fields/field.ts";
import type { EventType, Observer } from "./observer.ts";
import type { Binding, SystemContext } from "../query/binding.ts";
import type { RecordValue } from "../storage/record-type.ts";
import type { Phase } from "../schedule/phases.ts";
import type { State } from "../schedule/state.ts";
import type { System } from "../schedule/system.ts";
import type { World } from "../world.ts";

/** How many commands the commands of one system may queue in turn, at one sync point. */
const MAX_FOLLOW_UPS = 100_000;

/**
 * A system parameter that defers changes to the world. They apply in order, at the next sync point. A change
 * that fails does nothing, and its error goes to `world.onError`. The `try` methods ignore a missing entity.
 *
 * For an action that a player sends, see `command` instead.
 *
 * @example
 * ```ts
 * import { Commands, component, field, query, system } from "rollcast";
 *
 * const Health = component("Health", { current: field.f32 });
 *
 * const bury = system("bury", { all: query({ health: Health }), commands: Commands }, ({ all, commands }) => {
 *   for (const { entity, health } of all) if (health.current <= 0) commands.despawn(entity);
 * });
 * ```
 */
export class Commands {
  readonly #world: World;
  readonly #system: string;
  #queue: ((world: World) => unknown)[] = [];

  /** @internal */
  constructor(world: World, system: string) {
    this.#world = world;
    this.#system = system;
  }

  /** @internal */
  static bindParam({ world, system, access }: SystemContext): Binding<Commands> {
    access.queues[0] ??= new Commands(world, system);
    return { value: access.queues[0] as Commands };
  }

  /** Returns the new id at once. The entity has no components until the commands apply. */
  spawn(...bundles: Bundle[]): Entity {
    return this.#reserve((world, entity) => world.insert(entity, bundles));
  }

  spawnBatch(bundles: Iterable<Bundle>): Entity[] {
    return Array.from(bundles, (bundle) => this.spawn(bundle));
  }

  clone(source: Entity, options: CloneOptions = {}): Entity {
    return this.#reserve((world, entity) => cloneInto(world, source, entity, options));
  }

  insert(entity: Entity, ...bundles: Bundle[]): void {
    this.queue((world) => world.insert(entity, bundles));
  }

  tryInsert(entity: Entity, ...bundles: Bundle[]): void {
    this.queue((world) => world.isAlive(entity) && world.insert(entity, bundles));
  }

  insertIfNew(entity: Entity, ...bundles: Bundle[]): void {
    this.queue((world) => world.insertIfNew(entity, bundles));
  }

  set<F extends Fields>(
    entity: Entity,
    type: ComponentType<F> & Mutable,
    values: NoInfer<Partial<Values<F>>>,
  ): void {
    const copy = { ...values };
    this.queue((world) => world.set<F>(entity, type, copy));
  }

  remove(entity: Entity, ...types: ComponentType[]): void {
    this.queue((world) => world.remove(entity, ...types));
  }

  tryRemove(entity: Entity, ...types: ComponentType[]): void {
    this.queue((world) => world.isAlive(entity) && world.remove(entity, ...types));
  }

  despawn(entity: Entity): void {
    this.queue((world) => world.despawn(entity));
  }

  tryDespawn(entity: Entity): void {
    this.queue((world) => world.isAlive(entity) && world.despawn(entity));
  }

  insertResource(value: ResourceValue): void {
    this.queue((world) => world.insertResource(value));
  }

  removeResource(type: ResourceType): void {
    this.queue((world) => world.removeResource(type));
  }

  setState<V extends string>(state: State<V>, next: NoInfer<V>): void {
    this.queue((world) => world.setState(state, next));
  }

  trigger(event: RecordValue<EventType>, target?: Entity): void {
    this.queue((world) => world.trigger(event, target));
  }

  observe(entity: Entity, observer: Observer): void {
    this.queue((world) => world.observe(entity, observer));
  }

  unobserve(entity: Entity, observer: Observer): void {
    this.queue((world) => world.unobserve(entity, observer));
  }

  runSchedule(schedule: Phase): void {
    this.queue((world) => world.runSchedule(schedule));
  }

  runSystem<In>(system: System<In, unknown>, ...input: In extends void ? [] : [In]): void {
    this.queue((world) => world.runSystem(system, ...input));
  }

  /** Defers a function that needs the whole world. */
  queue(work: (world: World) => unknown): void {
    const queue = this.#queue;
    queue.push(work);
    // A command that outlived an undone attempt would hold ids that other entities get next.
    this.#world.storage.undo?.push(() => queue.pop());
  }

  /** @internal Applies the commands, and those that they queue: none may wait past the end of a tick. */
  apply(): void {
    if (this.#queue.length === 0) return;
    const world = this.#world;
    const { storage } = world;
    const { actor } = storage;
    storage.actor = this.#system;
    try {
      let allowed = this.#queue.length + MAX_FOLLOW_UPS;
      while (this.#queue.length > 0) {
        const queue = this.#queue;
        this.#queue = [];
        if ((allowed -= queue.length) >= 0) for (const work of queue) this.#run(work);
        else
          this.#report(
            new RunawayError(
              "system",
              this.#system,
              world.tick,
              `its commands queued over ${MAX_FOLLOW_UPS} more`,
            ),
          );
      }
    } finally {
      storage.actor = actor;
    }
  }

  /** @internal */
  clear(): void {
    this.#queue = [];
  }

  #run(work: (world: World) => unknown): void {
    try {
      this.#world.storage.attempt(() => work(this.#world));
    } catch (error) {
      this.#report(error);
    }
  }

  #report(error: unknown): void {
    const world = this.#world;
    // Going on from inside a runaway chain would try each of its branches to the full depth.
    if (error instanceof RunawayError && world.observers.inChain) throw error;
    world.onError(new SystemError("a command of system", this.#system, world.tick, error));
  }

  #reserve(fill: (world: World, entity: Entity) => void): Entity {
    const entity = this.#world.spawn();
    let filled = false;
    this.queue((world) => {
      fill(world, entity);
      filled = true;
    });
    // A spawn that failed leaves no empty entity behind.
    this.queue((world) => !filled && world.isAlive(entity) && world.despawn(entity));
    return entity;
  }
}
