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

/** A reusable part of a game. A world builds each name once. */
export interface Plugin {
  readonly name: string;
  /** Built before this one. */
  readonly plugins?: readonly Plugin[];
  build?(world: World): void;
}

/** A rest parameter that is only indexed and spread is never made, so a call's quick path allocates nothing. */
const listed = <T>(...items: T[]): T[] => items;

/** Entities, their components, resources, and the systems that run on them. A call that throws changes nothing. */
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
  /** Hears of failures that a tick can go on from, such as a deferred command's. By default it throws. */
  onError: (error: SystemError) => void = (error) => {
    throw error;
  };
  /** Hears of likely mistakes that stop nothing, such as systems that can never run. By default it logs them. */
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

  /** The tick that is running, or else the last that ran. */
  get tick(): number {
    return this.time.tick;
  }

  spawn(...bundles: Bundle[]): Entity {
    const value = bundles.length === 1 ? (bundles[0] as ComponentValue) : undefined;
    const store = this.storage.bareStore(value?.component);
    if (store === undefined) return this.structure.spawn(listed(...bundles));
    const entity = this.storage.entities.allocate();
    const { cells } = value as ComponentValue;
    if (!store.addBare(entity & SLOT_MASK, cells)) store.put(entity & SLOT_MASK, cells);
    return entity;
  }

  /** Spawns one entity for each bundle, or none if any fails. */
  spawnBatch(bundles: Iterable<Bundle>): Entity[] {
    return spawnBatch(this, bundles);
  }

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

  /** Despawns them all with their descendants, or none if any is dead. */
  despawnBatch(entities: readonly Entity[]): void {
    despawnBatch(this, entities);
  }

  isAlive(entity: Entity): boolean {
    return this.storage.entities.isAlive(entity);
  }

  /** Adds components, or replaces their whole values. */
  insert(entity: Entity, ...bundles: Bundle[]): void {
    const slot = this.#living(entity, "insert into") & SLOT_MASK;
    const value = bundles.length === 1 ? (bundles[0] as ComponentValue) : undefined;
    if (this.storage.bareStore(value?.component)?.addBare(slot, (value as ComponentValue).cells)) return;
    this.structure.insert(entity, listed(...bundles), false);
  }

  /** Adds those components that the entity lacks. The others keep their values, and do not change. */
  insertIfNew(entity: Entity, ...bundles: Bundle[]): void {
    this.structure.insert(this.#living(entity, "insert into"), bundles, true);
  }

  /** Removes those of the components that the entity has. What they required stays. */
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

  /** A copy of the component's values, or undefined if the entity is dead or lacks it. */
  get<F extends Fields>(entity: Entity, type: ComponentType<F>): Readonly<Values<F>> | undefined {
    const { storage } = this;
    const store = storage.component(type);
    const slot = entity & SLOT_MASK;
    if (!store.has(slot) || storage.entities.ids[slot] !== entity) return undefined;
    // Through `type`, which is often a constant of the caller, so that the engine can inline its reader.
    return type.accessors.read(store.layout, store.columns, slot) as Values<F>;
  }

  /** Writes some fields of a component that the entity has. */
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

  /** The entity's components, by name. */
  componentsOf(entity: Entity): ComponentType[] {
    const stores = this.isAlive(entity) ? this.storage.components : [];
    return stores
      .filter((store) => !store.type.hidden && store.has(entity & SLOT_MASK))
      .map(({ type }) => type as ComponentType);
  }

  /** The same as `select`. */
  query<T extends Terms>(type: QueryType<T>): Query<T>;
  /** The entities that have all these components, in the order of their slots. The list is a copy. */
  query(...types: ComponentType[]): Entity[];
  query(...types: (ComponentType | QueryType)[]): Entity[] | Query {
    if (types.length === 1 && (types[0] as QueryType)?.terms) return this.select(types[0] as QueryType);
    return this.#matchers.of(types as ComponentType[]).entities();
  }

  /** @internal `query`, with the disabled entities: bookkeeping must not lose sight of them. */
  holders(...types: ComponentType[]): Entity[] {
    return this.#holders.of(types).entities();
  }

  /** Uses a query outside a system. It cannot ask for `added` or `changed`. */
  select<T extends Terms>(type: QueryType<T>): Query<T> {
    if (!this.#selected.has(type))
      this.#selected.set(type, new Query(this.storage, type.terms, type.filter, new Access()));
    return this.#selected.get(type) as Query<T>;
  }

  /** Adds resources, or replaces their whole values. */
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

  getResource<F extends Fields>(type: ResourceType<F>): Readonly<Values<F>> | undefined {
    const store = this.storage.storeOf("resource", type);
    return store.has(0) ? (store.read(0) as Values<F>) : undefined;
  }

  setResource<F extends Fields>(type: ResourceType<F> & Mutable, values: NoInfer<Partial<Values<F>>>): void {
    const store = this.storage.storeOf("resource", type);
    if (!store.has(0)) throw new Error(`the world has no resource ${type.name}; insert it first`);
    store.accessors.set(store, 0, values);
  }

  /** With `trackWriters`: the system that last changed a value, or "" for code outside any system. */
  lastWriter(type: StoredType, entity: Entity = 0): string | undefined {
    const { writers } = this.storage.store(type);
    if (writers === undefined) throw new Error("lastWriter needs a world made with { trackWriters: true }");
    const slot = entity & SLOT_MASK;
    return writers.has(slot) && (entity === 0 || this.isAlive(entity))
      ? (writers.columns[0][slot] as string)
      : undefined;
  }

  /** Makes types known by name, for scenes and reflection, before anything has used them. */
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

  /** The messages of this tick and the one before, or between ticks those of the last. It moves no cursor. */
  messages<F extends Fields>(type: MessageType<F>): Readonly<Values<F>>[] {
    return logOf(this.storage, type).items.slice() as Values<F>[];
  }

  /** Adds observers of the whole world. Like systems, they are code: a snapshot does not hold them. */
  addObservers(...observers: Observer[]): this {
    for (const observer of observers) this.observers.addGlobal(observer);
    return this;
  }

  /** Stops global observers until `addObservers` has them again. That is state, so a rollback undoes it. */
  removeObservers(...observers: Observer[]): this {
    this.attempt(() => observers.forEach((observer) => this.observers.removeGlobal(observer)));
    return this;
  }

  /** Adds an observer to one entity, with which it ends. */
  observe(entity: Entity, observer: Observer): void {
    this.observers.observe(this.#living(entity, "observe"), observer);
  }

  /** Takes an observer off one entity, if it has it. */
  unobserve(entity: Entity, observer: Observer): void {
    this.observers.unobserve(this.#living(entity, "take an observer off"), observer);
  }

  /** Runs the event's observers now. */
  trigger(event: RecordValue<EventType>, target?: Entity): void {
    checkRecord("event", event);
    const entity = target === undefined ? 0 : this.#living(target, `trigger ${event.type.name} on`);
    this.attempt(() => this.observers.trigger(event, entity));
  }

  addState(...states: StateType[]): this {
    for (const state of states) this.schedules.states.add(state);
    return this;
  }

  /** Undefined before the start, and while a sub-state or a computed state does not exist. */
  getState<V extends string>(state: StateType<V>): V | undefined {
    return this.getResource(state)?.current;
  }

  /** Asks for a change, which happens before the next `update` phase. */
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

  addSystems(phase: Phase, systems: Many<System>, ordering: Ordering = {}): this {
    this.schedules.get(phase).add(listOf(systems), ordering);
    return this;
  }

  configureSets(phase: Phase, sets: Many<SystemSet>, ordering: Ordering): this {
    this.schedules.get(phase).configure(listOf(sets), ordering);
    return this;
  }

  /** Without `autoSync`, a phase applies commands only at its end. */
  configurePhase(phase: Phase, { autoSync }: { autoSync: boolean }): this {
    this.schedules.get(phase).autoSync = autoSync;
    return this;
  }

  /** Makes a schedule part of every tick, directly before or after a phase that is. */
  addPhase(schedule: Phase, place: { readonly before: Phase } | { readonly after: Phase }): this {
    this.schedules.addPhase(schedule, place);
    return this;
  }

  /** Runs a schedule now, and applies its commands. Like a tick, it stops where a system throws. */
  runSchedule(schedule: Phase): void {
    this.schedules.get(schedule).run();
  }

  /** Runs a system now, and applies its commands. It keeps its locals and cursors from call to call. */
  runSystem<In, Out>(system: System<In, Out>, ...input: In extends void ? [] : [In]): Out {
    return this.schedules.runOnce(system, input[0] as In);
  }

  /** Runs `startup` and enters the first states, unless that is done. The first tick does it too. */
  start(): void {
    this.schedules.start();
  }

  /**
   * Runs one tick. Gives false if stepping held it back.
   * A system that throws leaves the tick half done: restore a snapshot, or drop the world.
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

  /** Lets real time pass, and runs the ticks that virtual time has earned. A room does not use it. */
  update(seconds: number): void {
    for (let due = this.time.pass(seconds); due > 0; due--) this.runTick();
  }

  /** Runs `work`, and takes back every change that it made if it throws. */
  attempt<T>(work: () => T): T {
    return this.storage.attempt(work);
  }

  snapshot(): Snapshot {
    if (this.schedules.midTick) throw new Error("a snapshot is taken between ticks, and one is running");
    return this.storage.snapshot(this.tick, this.observers.known);
  }

  /** Goes to a snapshot of this world, or of one with the same plugins. No hook or observer runs. */
  restore(snapshot: Snapshot): void {
    if (!Array.isArray(snapshot?.saved)) throw new Error(`expected a snapshot, got ${show(snapshot)}`);
    if (this.storage.actor !== "" || this.storage.undo)
      throw new Error("a world cannot be restored from inside itself");
    this.observers.adopt(snapshot.observers);
    this.storage.restore(snapshot);
    this.schedules.abandonTick();
  }

  /** A 32-bit hash of the state. Equal worlds give equal checksums, on every JavaScript engine. */
  checksum(): number {
    return this.storage.checksum();
  }

  #living(entity: Entity, verb: string): Entity {
    if (this.storage.entities.isAlive(entity)) return entity;
    throw notAlive(entity, verb);
  }
}
