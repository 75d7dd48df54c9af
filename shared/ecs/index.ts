export type { CloneOptions } from "./lifecycle/clone.ts";
export { Commands } from "./lifecycle/commands.ts";
export { component, resource } from "./storage/component.ts";
export type {
  Bundle,
  Component,
  ComponentOptions,
  ComponentType,
  ComponentValue,
  Hook,
  Lifecycle,
  Mutable,
  StoredType,
} from "./storage/component.ts";
export type { Resource, ResourceType, ResourceValue, ValueOf } from "./storage/component.ts";
export { when } from "./schedule/conditions.ts";
export { Disabled } from "./storage/disabled.ts";
export type { Entity } from "./storage/entities.ts";
export { FieldError, SystemError } from "./fields/errors.ts";
export { field } from "./fields/field.ts";
export type { Field, Fields, FieldType, Given, Timer, Values } from "./fields/field.ts";
export { ChildOf, Children, Hierarchy } from "./lifecycle/hierarchy.ts";
export { relationship } from "./lifecycle/relationship.ts";
export type { Relationship, RelationshipOptions } from "./lifecycle/relationship.ts";
export { message, reader, removals, writer } from "./schedule/message.ts";
export type { Message, MessageReader, MessageType, MessageWriter } from "./schedule/message.ts";
export { event, observer } from "./lifecycle/observer.ts";
export type { Event, EventType, Observer, On, OnComponent, OnEvent } from "./lifecycle/observer.ts";
export { RemovedObservers } from "./lifecycle/observer-registry.ts";
export { local, tracked } from "./schedule/param.ts";
export type { Params, Tracked } from "./schedule/param.ts";
export { query } from "./query/query.ts";
export type { Query, QueryType } from "./query/query.ts";
export { Random } from "./schedule/random.ts";
export type { Roll, RollKey } from "./schedule/random.ts";
export type { RecordValue } from "./storage/record-type.ts";
export { revisionOf } from "./storage/revision.ts";
export { LookupError, reflect } from "./reflect/reflect.ts";
export type { Reflection, TypeDescription } from "./reflect/reflect.ts";
export { loadWorld } from "./reflect/load-world.ts";
export type { LoadedWorld } from "./reflect/load-world.ts";
export { SaveError } from "./reflect/save-format.ts";
export { saveWorld } from "./reflect/save-world.ts";
export { loadScene, saveScene } from "./reflect/scene.ts";
export type { LoadedScene, SceneOptions } from "./reflect/scene.ts";
export { SceneError } from "./reflect/scene-format.ts";
export type { Scene, SceneEntity } from "./reflect/scene-format.ts";
export { ambiguities, scheduleGraph } from "./schedule/report.ts";
export type { Ambiguity } from "./schedule/report.ts";
export { systemSet } from "./schedule/schedule.ts";
export type { Ordering, SystemSet } from "./schedule/schedule.ts";
export { schedule } from "./schedule/phases.ts";
export type { Phase } from "./schedule/phases.ts";
export { computedState, DespawnOnExit, state, subState } from "./schedule/state.ts";
export type { State, StateType } from "./schedule/state.ts";
export type { Snapshot } from "./storage/world-storage.ts";
export { pipe, syncPoint, system } from "./schedule/system.ts";
export type { Condition, System } from "./schedule/system.ts";
export { anyOf, has, optional, write } from "./query/terms.ts";
export type { Filter, Row, Terms } from "./query/terms.ts";
export { Time } from "./schedule/time.ts";
export type { VirtualTime } from "./schedule/time.ts";
export { World } from "./world.ts";
export type { Plugin } from "./world.ts";
export type { WorldOptions } from "./world-options.ts";
export type { Param } from "./query/binding.ts";
export type { Stepping } from "./schedule/stepping.ts";
