import type { DataNode } from "../../text/data-node.ts";
import { parseJson } from "../../text/json.ts";
import { show, suggest } from "../../text/suggest.ts";
import type { Entity } from "../storage/entities.ts";
import { isRecord } from "../fields/plain-data.ts";

export const SCENE_FORMAT = "rollcast-scene";
/** Files outlive code: any change to what a key means takes a new number, and old numbers still load. */
export const SCENE_VERSION = 1;

/** Values by the name of their type. */
type ByName = Record<string, Record<string, unknown>>;

/** One entity in a `Scene`. */
export interface SceneEntity {
  /** The id that references inside the scene use. The entity gets a new id when it is loaded. */
  id: Entity;
  components: ByName;
  /** The names of the observers on this entity. */
  observers?: string[];
}

/** Part of a world, such as a level, as plain data. Converting it to JSON loses nothing. */
export interface Scene {
  format: typeof SCENE_FORMAT;
  version: number;
  /** The tick at which it was saved, so that its timers continue from where they were. */
  tick?: number;
  tickRate?: number;
  resources: ByName;
  entities: SceneEntity[];
}

/** Thrown when a scene cannot be loaded. The message says where in the scene the problem is. */
export class SceneError extends Error {
  override readonly name = "SceneError";
}

/** `JSON.parse` would keep the last of two equal keys, and lose the first in silence. */
function refuseRepeats(node: DataNode): void {
  if (node.kind === "list") node.items.forEach(refuseRepeats);
  if (node.kind !== "record") return;
  const seen = new Set<string>();
  for (const { key, value } of node.entries) {
    const name = key.kind === "string" ? key.value : "";
    if (seen.has(name)) throw new SceneError(`scene:${key.line}:${key.column}: ${show(name)} is given twice`);
    seen.add(name);
    refuseRepeats(value);
  }
}

function parse(text: string): unknown {
  const { root, problems } = parseJson(text);
  for (const { line, column, message } of problems)
    throw new SceneError(`scene:${line}:${column}: ${message}`);
  if (root) refuseRepeats(root);
  return JSON.parse(text);
}

function expect(holds: boolean, where: string, what: string, got: unknown): asserts holds {
  if (!holds) throw new SceneError(`${where}: expected ${what}, got ${show(got)}`);
}

function refuseUnknownKeys(record: object, where: string, known: string[]): void {
  for (const key of Object.keys(record))
    if (!known.includes(key))
      throw new SceneError(`${where}: unknown key ${show(key)}${suggest(key, known)}`);
}

const isAtLeast = (least: number, value: unknown): boolean =>
  Number.isSafeInteger(value) && (value as number) >= least;

function readEntity(entry: unknown, where: string): Required<SceneEntity> {
  expect(isRecord(entry), where, "an object", entry);
  refuseUnknownKeys(entry, where, ["id", "components", "observers"]);
  const { id, components = {}, observers = [] } = entry;
  expect(isAtLeast(1, id), `${where}.id`, "a whole number above 0", id);
  expect(isRecord(components), `${where}.components`, "an object", components);
  expect(Array.isArray(observers), `${where}.observers`, "a list of names", observers);
  return { id: id as Entity, components: components as ByName, observers };
}

/** Checks everything about a scene that does not depend on the world which is to load it. */
export function readScene(source: unknown): Scene & { tick: number; entities: Required<SceneEntity>[] } {
  const scene = typeof source === "string" ? parse(source.replace(/^\ufeff/, "")) : source;
  expect(isRecord(scene), "scene", "an object", scene);
  const { format, version, tick = 0, tickRate, resources = {}, entities = [] } = scene;
  expect(format === SCENE_FORMAT, "scene.format", `"${SCENE_FORMAT}"`, format);
  expect(isAtLeast(1, version), "scene.version", "a whole number above 0", version);
  if ((version as number) > SCENE_VERSION)
    throw new SceneError(
      `the scene has version ${version}, and this Rollcast reads up to ${SCENE_VERSION}; upgrade it`,
    );
  refuseUnknownKeys(scene, "scene", ["format", "version", "tick", "tickRate", "resources", "entities"]);
  expect(Number.isSafeInteger(tick), "scene.tick", "a whole number", tick);
  expect(
    tickRate === undefined || isAtLeast(1, tickRate),
    "scene.tickRate",
    "a whole number above 0",
    tickRate,
  );
  expect(isRecord(resources), "scene.resources", "an object", resources);
  expect(Array.isArray(entities), "scene.entities", "a list", entities);
  const read = Array.from(entities, (entry, i) => readEntity(entry, `scene.entities[${i}]`));
  const ids = new Set<Entity>();
  for (const { id } of read) {
    if (ids.has(id)) throw new SceneError(`scene entity ${id} is given twice`);
    ids.add(id);
  }
  return { format, version, tick, tickRate, resources, entities: read } as ReturnType<typeof readScene>;
}
