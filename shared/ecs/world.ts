import { despawnBatch, spawnBatch } from "./lifecycle/batches.ts";
import { cloneInto, type CloneOptions } from "./lifecycle/clone.ts";
import type {
  Bundle,
  ComponentType,
  ComponentValue,
  Mutable,
  ResourceType,
  ResourceValue,
  StoredType,
} from "./storage/component.ts";
import { wrongKind } from "./storage/component.ts";
import { type Entity, notAlive, SLOT_MASK } from "./storage/entities.ts";
import type { SystemError } from "./fields/errors.ts";
import type { Fields, Values } from "./fields/field.ts";
import { Hierarchy } from "./lifecycle/hierarchy.ts";
import { MatcherCache } from "./query/matcher.ts";
import { logOf, type MessageType } from "./schedule/message.ts";
import type { EventType, Observer } from "./lifecycle/observer.ts";
import { Observers } from "./lifecycle/observer-registry.ts";
import { Access, type Binding, type SystemContext } from "./query/binding.ts";
import { Query, type QueryType } from "./query/query.ts";
import { Random, SecretSeed, Seed } from "./schedule/random.ts";
import { checkRecord, type RecordValue } from "./storage/record-type.ts";
import { listOf, type Many, type Ordering, type SystemSet } from "./schedule/schedule.ts";
import { type Phase, Schedules } from "./schedule/phases.ts";
import type { State, StateType } from "./schedule/state.ts";
import { Stepping } from "./schedule/stepping.ts";
import { type Snapshot, Storage } from "./storage/world-storage.ts";
import { Structure } from "./lifecycle/structural-changes.ts";
import type { System } from "./schedule/system.ts";
import type { Terms } from "./query/terms.ts";
import { Time } from "./schedule/time.ts";
import { DEFAULT_TICK_RATE, type WorldOptions } from "./world-options.ts";
import { show } from "../text/suggest.ts";
import { warn } from "../text/warnings.ts";

/** A reusable part of a game. A world builds a plugin only once, even if its name is added again. */
export interface Plugin {
  readonly name: string;
  /** Plugins that this one needs. They are built first. */
  readonly plugins?: readonly Plugin[];
  /** Adds the plugin's systems, observers and resources to a world. */
  build?(world: World): void;
}

/** A rest parameter that is only indexed and spread is never made, so a call's quick path allocates nothing. */
const listed = <T>(...items: T[]): T[] => items;

/**
 * Holds entities, components and resources, and runs systems on them. A call that throws changes nothing.
 *
 * A match makes its own world. Make one yourself for a test, or to use the ECS alone.
 *
 * @example
 * ```ts
 * import { component, field, World } from "rollcast";
 *
 * const Position = component("Position", { x: field.f32, y: field.f32 });
 *
 * const world = new World();
 * const ship = world.spawn(Position({ x: 1 }));
 * const before = world.snapshot();
 * world.despawn(ship);
 * world.restore(before);
 * ```
 */
export class World {
  /** @internal */
  readonly storage: Storage;
  /** @internal */
  readonly structure: Structure;
  /** @internal */
  readonly observers: Observers = new Observers(this);
  /** @internal */
  readonly schedules: Schedules;
  readonly hierarchy: Hierarchy = new Hierarchy(this);
  readonly random: Random = new Random(this);
  readonly stepping: Stepping = new Stepping(this);
  readonly time: Time;
  /**
   * Called for errors that do not stop the tick, such as a failed deferred command. By default it throws the
   * error.
   */
  onError: (error: SystemError) => void = (error) => {
    throw error;
  };
  /** Called for likely mistakes, such as a system that can never run. By default it logs the message. */
  onWarning: (message: string) => void = warn;
  readonly #matchers: MatcherCache;
  readonly #holders: MatcherCache;
  readonly #plugins = new Set<string>();
  readonly #selected = new WeakMap<object, unknown>();

  constructor({
    tickRate = DEFAULT_TICK_RATE,
    tick = 0,
    seed = 0,
    secret = 0,
    trackWriters = false,
  }: WorldOptions = {}) {
    this.storage = new Storage(trackWriters);
    this.#matchers = new MatcherCache(this.storage, false);
    this.#holders = new MatcherCache(this.storage, true);
    this.structure = new Structure(this);
    this.time = new Time(this.storage, tickRate, tick);
    this.schedules = new Schedules(this);
    this.insertResource(Seed({ value: seed }), SecretSeed({ value: secret }));
  }

  /** @internal */
  static bindParam({ world, access }: SystemContext): Binding<World> {
    access.exclusive = true;
    return { value: world };
  }

  /** The current tick. Between ticks, it is the last tick that ran. */
  get tick(): number {
    return this.time.tick;
  }

  /** Creates an entity with these components, and returns its id. */
  spawn(...bundles: Bundle[]): Entity {
    const value = bundles.length === 1 ? (bundles[0] as ComponentValue) : undefined;
    const store = this.storage.bareStore(value?.component);
    if (store === undefined) return this.structure.spawn(listed(...bundles));
    const entity = this.storage.entities.allocate();
    const { cells } = value as ComponentValue;
    if (!store.addBare(entity & SLOT_MASK, cells)) store.put(entity & SLOT_MASK, cells);
    return entity;
  }

  /** Spawns one entity for each bundle. If any of them fails, none is spawned. */
  spawnBatch(bundles: Iterable<Bundle>): Entity[] {
    return spawnBatch(this, bundles);
  }

  /** Creates a copy of an entity, and returns its id. */
  clone(source: Entity, options: CloneOptions = {}): Entity {
    return this.attempt(() => {
      const clone = this.spawn();
      cloneInto(this, source, clone, options);
      return clone;
    });
  }

  /** Despawns the entity and its descendants. */
  despawn(entity: Entity): void {
    this.structure.despawn(this.#living(entity, "despawn"));
  }

  /** Despawns these entities and their descendants. If any of them is already dead, none is despawned. */
  despawnBatch(entities: readonly Entity[]): void {
    despawnBatch(this, entities);
  }

  isAlive(entity: Entity): boolean {
    return this.storage.entities.isAlive(entity);
  }

  /** Adds components to an entity. A component that it already has is replaced as a whole. */
  insert(entity: Entity, ...bundles: Bundle[]): void {
    const slot = this.#living(entity, "insert into") & SLOT_MASK;
    const value = bundles.length === 1 ? (bundles[0] as ComponentValue) : undefined;
    if (this.storage.bareStore(value?.component)?.addBare(slot, (value as ComponentValue).cells)) return;
    this.structure.insert(entity, listed(...bundles), false);
  }

  /** Adds only the components that the entity does not have yet. The others are not touched. */
  insertIfNew(entity: Entity, ...bundles: Bundle[]): void {
    this.structure.insert(this.#living(entity, "insert into"), bundles, true);
  }

  /** Removes these components, if the entity has them. Components that they required stay. */
  remove(entity: Entity, ...types: ComponentType[]): void {
    const slot = this.#living(entity, "remove from") & SLOT_MASK;
    const store = types.length === 1 ? this.storage.bareStore(types[0] ?? undefined) : undefined;
    if (store === undefined) this.#removeAll(entity, listed(...types));
    else store.deleteBare(slot);
  }

  #removeAll(entity: Entity, types: readonly ComponentType[]): void {
    if (types.length === 1) return this.structure.remove(entity, this.storage.storeOf("component", types[0]));
    const told: Observer[] = [];
    this.attempt(() => {
      for (const type of types)
        if (this.isAlive(entity))
          this.structure.remove(entity, this.storage.storeOf("component", type), undefined, told);
    });
  }

  has(entity: Entity, type: ComponentType): boolean {
    const slot = entity & SLOT_MASK;
    return this.storage.component(type).has(slot) && this.storage.entities.ids[slot] === entity;
  }

  /** Returns a copy of the component's values, or undefined if the entity is dead or does not have it. */
  get<F extends Fields>(entity: Entity, type: ComponentType<F>): Readonly<Values<F>> | undefined {
    const { storage } = this;
    const store = storage.component(type);
    const slot = entity & SLOT_MASK;
    if (!store.has(slot) || storage.entities.ids[slot] !== entity) return undefined;
    // Through `type`, which is often a constant of the caller, so that the engine can inline its reader.
    return type.accessors.read(store.layout, store.columns, slot) as Values<F>;
  }

  /** Changes some fields of a component that the entity already has. It does not run hooks or observers. */
  set<F extends Fields>(
    entity: Entity,
    type: ComponentType<F> & Mutable,
    values: NoInfer<Partial<Values<F>>>,
  ): void {
    const { storage } = this;
    const store = storage.component(type);
    const slot = entity & SLOT_MASK;
    if (!store.has(slot) || storage.entities.ids[slot] !== entity || type.immutable)
      this.#refuseSet(entity, type);
    type.accessors.set(store, slot, values);
  }

  #refuseSet(entity: Entity, type: ComponentType): never {
    if (this.has(this.#living(entity, "set a component of"), type))
      throw new Error(`${type.name} is immutable: it can be replaced or removed, not written to`);
    throw new Error(`entity ${entity} has no ${type.name}; insert it first`);
  }

  /** Returns the entity's components, sorted by name. */
  componentsOf(entity: Entity): ComponentType[] {
    const stores = this.isAlive(entity) ? this.storage.components : [];
    return stores
      .filter((store) => !store.type.hidden && store.has(entity & SLOT_MASK))
      .map(({ type }) => type as ComponentType);
  }

  /** The same as `select`. */
  query<T extends Terms>(type: QueryType<T>): Query<T>;
  /** Returns a new list of the entities that have all these components, in slot order. */
  query(...types: ComponentType[]): Entity[];
  query(...types: (ComponentType | QueryType)[]): Entity[] | Query {
    if (types.length === 1 && (types[0] as QueryType)?.terms) return this.select(types[0] as QueryType);
    return this.#matchers.of(types as ComponentType[]).entities();
  }

  /** @internal `query`, with the disabled entities: bookkeeping must not lose sight of them. */
  holders(...types: ComponentType[]): Entity[] {
    return this.#holders.of(types).entities();
  }

  /** Runs a query outside a system. The query cannot use the `added` or `changed` filters. */
  select<T extends Terms>(type: QueryType<T>): Query<T> {
    if (!this.#selected.has(type))
      this.#selected.set(type, new Query(this.storage, type.terms, type.filter, new Access()));
    return this.#selected.get(type) as Query<T>;
  }

  /** Adds resources. A resource that the world already has is replaced as a whole. */
  insertResource(...values: ResourceValue[]): void {
    const stores = values.map((value) => {
      if (value?.resource === undefined) throw wrongKind("resource", value);
      return this.storage.store(value.resource);
    });
    stores.forEach((store, i) => store.put(0, values[i].cells));
  }

  removeResource(type: ResourceType): void {
    this.storage.storeOf("resource", type).delete(0);
  }

  /** Returns the resource's values, or undefined if the world does not have it. */
  getResource<F extends Fields>(type: ResourceType<F>): Readonly<Values<F>> | undefined {
    const store = this.storage.storeOf("resource", type);
    return store.has(0) ? (store.read(0) as Values<F>) : undefined;
  }

  /** Changes some fields of a resource that the world already has. */
  setResource<F extends Fields>(type: ResourceType<F> & Mutable, values: NoInfer<Partial<Values<F>>>): void {
    const store = this.storage.storeOf("resource", type);
    if (!store.has(0)) throw new Error(`the world has no resource ${type.name}; insert it first`);
    store.accessors.set(store, 0, values);
  }

  /**
   * Returns the name of the system that last changed a value, or "" for code outside a system. It needs the
   * option `trackWriters`.
   */
  lastWriter(type: StoredType, entity: Entity = 0): string | undefined {
    const { writers } = this.storage.store(type);
    if (writers === undefined) throw new Error("lastWriter needs a world made with { trackWriters: true }");
    const slot = entity & SLOT_MASK;
    return writers.has(slot) && (entity === 0 || this.isAlive(entity))
      ? (writers.columns[0][slot] as string)
      : undefined;
  }

  /** Registers types by name, so that scenes and reflection can find them before the world has used them. */
  register(...types: (StoredType | EventType | Observer)[]): this {
    for (const type of types) {
      if (type?.kind === "event") this.observers.events.set(type.name, type);
      else if (type?.kind === "observer") this.observers.register(type);
      else
        for (const { component } of (this.storage.store(type).type as ComponentType).requires)
          this.storage.store(component);
    }
    return this;
  }

  writeMessage(message: RecordValue<MessageType>): void {
    checkRecord("message", message);
    logOf(this.storage, message.type).push(message.data);
  }

  /**
   * Returns the messages of this tick and the one before. Between ticks, it returns those of the last tick.
   * It does not mark them as read.
   */
  messages<F extends Fields>(type: MessageType<F>): Readonly<Values<F>>[] {
    return logOf(this.storage, type).items.slice() as Values<F>[];
  }

  /**
   * Adds global observers, which watch every entity. Like systems, they are code, so a snapshot does not
   * include them.
   */
  addObservers(...observers: Observer[]): this {
    for (const observer of observers) this.observers.addGlobal(observer);
    return this;
  }

  /**
   * Stops global observers until you pass them to `addObservers` again. This change is state, so a rollback
   * undoes it.
   */
  removeObservers(...observers: Observer[]): this {
    this.attempt(() => observers.forEach((observer) => this.observers.removeGlobal(observer)));
    return this;
  }

  /** Adds an observer to one entity. It is removed when the entity despawns. */
  observe(entity: Entity, observer: Observer): void {
    this.observers.observe(this.#living(entity, "observe"), observer);
  }

  /** Removes an observer from one entity, if the entity has it. */
  unobserve(entity: Entity, observer: Observer): void {
    this.observers.unobserve(this.#living(entity, "take an observer off"), observer);
  }

  /** Triggers an event, and runs its observers immediately. */
  trigger(event: RecordValue<EventType>, target?: Entity): void {
    checkRecord("event", event);
    const entity = target === undefined ? 0 : this.#living(target, `trigger ${event.type.name} on`);
    this.attempt(() => this.observers.trigger(event, entity));
  }

  addState(...states: StateType[]): this {
    for (const state of states) this.schedules.states.add(state);
    return this;
  }

  /**
   * Returns the state's value. It is undefined before the world starts, and while a sub-state or a computed
   * state does not exist.
   */
  getState<V extends string>(state: StateType<V>): V | undefined {
    return this.getResource(state)?.current;
  }

  /** Requests a change of state. The change happens before the next `update` phase. */
  setState<V extends string>(state: State<V>, next: NoInfer<V>): void {
    this.schedules.states.set(state, next);
  }

  addPlugins(...plugins: Plugin[]): this {
    for (const plugin of plugins) {
      if (typeof plugin?.name !== "string" || typeof plugin === "function")
        throw wrongKind("plugin, as in { name, build }", plugin);
      if (this.#plugins.has(plugin.name)) continue;
      this.#plugins.add(plugin.name);
      this.addPlugins(...(plugin.plugins ?? []));
      plugin.build?.(this);
    }
    return this;
  }

  /** Adds one system or a list of systems to a phase. */
  addSystems(phase: Phase, systems: Many<System>, ordering: Ordering = {}): this {
    this.schedules.get(phase).add(listOf(systems), ordering);
    return this;
  }

  /** Sets the order and the run conditions of system sets in a phase. */
  configureSets(phase: Phase, sets: Many<SystemSet>, ordering: Ordering): this {
    this.schedules.get(phase).configure(listOf(sets), ordering);
    return this;
  }

  /**
   * With `autoSync: false`, the phase gets no automatic sync points, and applies deferred commands at its
   * end.
   */
  configurePhase(phase: Phase, { autoSync }: { autoSync: boolean }): this {
    this.schedules.get(phase).autoSync = autoSync;
    return this;
  }

  /** Adds a custom schedule to every tick, directly before or after one of the tick's phases. */
  addPhase(schedule: Phase, place: { readonly before: Phase } | { readonly after: Phase }): this {
    this.schedules.addPhase(schedule, place);
    return this;
  }

  /** Runs a schedule now, and applies its deferred commands. Like a tick, it stops if a system throws. */
  runSchedule(schedule: Phase): void {
    this.schedules.get(schedule).run();
  }

  /**
   * Runs a system now, and applies its deferred commands. The system keeps its `local` state and its read
   * positions between calls.
   */
  runSystem<In, Out>(system: System<In, Out>, ...input: In extends void ? [] : [In]): Out {
    return this.schedules.runOnce(system, input[0] as In);
  }

  /**
   * Runs `startup` and enters the initial states, if that has not happened yet. The first tick also does
   * this.
   */
  start(): void {
    this.schedules.start();
  }

  /**
   * Runs one tick. Returns false if stepping stopped it from finishing. If a system throws, the tick is left
   * half done: restore a snapshot, or discard the world.
   */
  runTick(): boolean;
  /** @internal With `atStart` as the tick's first act. */
  runTick(atStart: () => void): boolean;
  runTick(atStart?: () => void): boolean {
    if (this.storage.actor !== "" || (this.schedules.midTick && !this.stepping.active))
      throw new Error("a tick cannot be run from inside a system or a tick");
    if (this.stepping.active) return this.schedules.guard(() => this.stepping.frame(atStart));
    this.schedules.runTick(atStart);
    return true;
  }

  /**
   * Advances the clock by this much real time, and runs the ticks that are then due. A room does not use it.
   */
  update(seconds: number): void {
    for (let due = this.time.pass(seconds); due > 0; due--) this.runTick();
  }

  /** Runs `work`. If `work` throws, every change that it made to the world is undone. */
  attempt<T>(work: () => T): T {
    return this.storage.attempt(work);
  }

  /** Returns a copy of the world's state, for `restore`. */
  snapshot(): Snapshot {
    if (this.schedules.midTick) throw new Error("a snapshot is taken between ticks, and one is running");
    return this.storage.snapshot(this.tick, this.observers.known);
  }

  /**
   * Restores a snapshot of this world, or of a world with the same plugins. It does not run hooks or
   * observers.
   */
  restore(snapshot: Snapshot): void {
    if (!Array.isArray(snapshot?.saved)) throw new Error(`expected a snapshot, got ${show(snapshot)}`);
    if (this.storage.actor !== "" || this.storage.undo)
      throw new Error("a world cannot be restored from inside itself");
    this.observers.adopt(snapshot.observers);
    this.storage.restore(snapshot);
    this.schedules.abandonTick();
  }

  /** Returns a 32-bit hash of the state. Equal worlds have equal checksums on every JavaScript engine. */
  checksum(): number {
    return this.storage.checksum();
  }

  #living(entity: Entity, verb: string): Entity {
    if (this.storage.entities.isAlive(entity)) return entity;
    throw notAlive(entity, verb);
  }
}
