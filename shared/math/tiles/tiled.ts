import { add, rotate, scale, type Vec2 } from "../vec2.ts";
import { map, type TileMap, type TilePlacement } from "./tile-map.ts";
import { TiledJson } from "./tiled-json.ts";
import { numbersOf, readTilesets, type TiledTile } from "./tiled-tiles.ts";

type Properties = Readonly<Record<string, unknown>>;

/** Options for `tiles.fromTiled`. */
export interface TiledOptions extends TilePlacement {
  /**
   * The names of layers whose tiles are all solid. A tile or a layer with the custom property `solid` set to
   * true is also solid.
   */
  readonly solid?: readonly string[];
}

/** A tile layer of a Tiled map. */
export interface TiledLayer {
  readonly name: string;
  readonly visible: boolean;
  readonly opacity: number;
  readonly properties: Properties;
  /** Row by row: the tile at a column and a row is `tiles[row * width + column]`. */
  readonly tiles: readonly (TiledTile | undefined)[];
}

/** An object from an object layer, such as a spawn point. Its position and size are in world units. */
export interface TiledObject {
  readonly name: string;
  /** Its class in Tiled. */
  readonly type: string;
  readonly layer: string;
  readonly center: Vec2;
  readonly width: number;
  readonly height: number;
  /** In radians. */
  readonly angle: number;
  /** The corners of a polygon or a polyline. Empty for anything else. */
  readonly points: readonly Vec2[];
  readonly tile: TiledTile | undefined;
  readonly properties: Properties;
}

/** What `tiles.fromTiled` returns: a tile map, with the layers and objects to draw. */
export interface TiledMap extends TileMap {
  /** The tile layers, lowest first. Layers inside groups are included. */
  readonly layers: readonly TiledLayer[];
  readonly objects: readonly TiledObject[];
  readonly properties: Properties;
}

/** A layer with what it takes from its groups. */
interface Leaf extends Omit<TiledLayer, "tiles"> {
  readonly json: TiledJson;
  readonly solid: boolean;
}

function openFile(source: unknown): TiledJson {
  const where = "the Tiled map";
  if (typeof source !== "string") return new TiledJson(source, where);
  const text = source.trim();
  if (text.startsWith("<"))
    throw new Error(`Cannot read ${where}: it is XML. In Tiled, save or export it as JSON`);
  try {
    return new TiledJson(JSON.parse(text), where);
  } catch (error) {
    throw error instanceof SyntaxError ? new Error(`Cannot read ${where}: ${error.message}`) : error;
  }
}

function checkKind(file: TiledJson): void {
  if (file.raw("type") === "tileset") file.fail("it is a tileset, and not a map");
  const orientation = file.text("orientation");
  if (orientation !== "orthogonal") file.fail(`it is ${orientation}, and only orthogonal maps are supported`);
  if (file.raw("infinite")) file.fail("it is infinite. Clear Infinite in the map's properties");
  if (file.count("tilewidth") !== file.count("tileheight")) file.fail("its tiles are not square");
}

function leavesOf(parent: TiledJson, solidNames: readonly string[], seen: string[], group?: Leaf): Leaf[] {
  return parent.list("layers", "layer").flatMap((json) => {
    const [name, type, properties] = [json.text("name", ""), json.text("type"), json.properties()];
    if (json.number("offsetx", 0) !== 0 || json.number("offsety", 0) !== 0)
      json.fail("offsets are not supported");
    seen.push(name);
    const leaf: Leaf = {
      json,
      name,
      properties,
      visible: json.raw("visible") !== false && group?.visible !== false,
      opacity: json.number("opacity", 1) * (group?.opacity ?? 1),
      solid: solidNames.includes(name) || properties.solid === true || group?.solid === true,
    };
    if (type === "group") return leavesOf(json, solidNames, seen, leaf);
    if (type !== "tilelayer" && type !== "objectgroup") json.fail(`a layer of type ${type} is not supported`);
    if (type === "objectgroup" && leaf.solid) json.fail("only tiles can be solid, and not objects");
    return [leaf];
  });
}

/** `unit` is a pixel in world units. */
function objectOf(
  json: TiledJson,
  layer: string,
  tile: TiledTile | undefined,
  unit: number,
  origin: Vec2,
): TiledObject {
  if (json.raw("template") !== undefined) json.fail("it comes from a template. In Tiled, choose Detach");
  const pointOf = (each: TiledJson): Vec2 => scale({ x: each.number("x"), y: each.number("y") }, unit);
  const [width, height] = [json.number("width", 0) * unit, json.number("height", 0) * unit];
  const angle = (json.number("rotation", 0) * Math.PI) / 180;
  const placed = (offset: Vec2): Vec2 => add(add(origin, pointOf(json)), rotate(offset, angle));
  return {
    name: json.text("name", ""),
    type: json.text("type", json.text("class", "")),
    layer,
    // Tiled places a tile by its bottom left corner, and anything else by its top left.
    center: placed({ x: width / 2, y: tile ? -height / 2 : height / 2 }),
    width,
    height,
    angle,
    points: [...json.list("polygon", "point"), ...json.list("polyline", "point")].map(pointOf).map(placed),
    tile,
    properties: json.properties(),
  };
}

/**
 * Reads a map that the Tiled editor saved as JSON. Pass the text or the parsed object. If the map is damaged
 * or uses an unsupported feature, it throws an error that says where and why.
 */
export function fromTiled(source: unknown, { solid = [], ...placement }: TiledOptions = {}): TiledMap {
  const file = openFile(source);
  checkKind(file);
  const [width, height, tileOf] = [file.count("width"), file.count("height"), readTilesets(file)];
  const names: string[] = [];
  const leaves = leavesOf(file, solid, names);
  const missing = solid.find((name) => !names.includes(name));
  if (missing !== undefined) file.fail(`it has no layer "${missing}". Its layers are ${names.join(", ")}`);

  const layers = leaves
    .filter(({ json }) => json.text("type") === "tilelayer")
    .map(({ json, ...layer }) => ({
      ...layer,
      tiles: numbersOf(json, width * height).map((number) =>
        number === 0 ? undefined : tileOf(number, json),
      ),
    }));
  const isSolid = (column: number, row: number): boolean =>
    layers.some(({ solid, tiles }) => {
      const tile = tiles[row * width + column];
      return tile !== undefined && (solid || tile.properties.solid === true);
    });
  const tileMap = map(width, height, isSolid, placement);
  const unit = tileMap.size / file.count("tilewidth");
  const objects = leaves.flatMap(({ json, name }) =>
    json.list("objects", "object").map((each) => {
      const tile = each.raw("gid") === undefined ? undefined : tileOf(each.number("gid"), each);
      return objectOf(each, name, tile, unit, tileMap.origin);
    }),
  );
  return { ...tileMap, layers, objects, properties: file.properties() };
}
