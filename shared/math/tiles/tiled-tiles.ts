import type { TiledJson } from "./tiled-json.ts";

/** The top bits of a tile's number. The fourth is for hexagonal maps, and is ignored. */
const FLIP_X = 0x80000000;
const FLIP_Y = 0x40000000;
const FLIP_DIAGONAL = 0x20000000;
const NUMBER_MASK = 0x0fffffff;

/** What to draw for one tile of a Tiled map. */
export interface TiledTile {
  /** The path of the tileset's image, as the file gives it. */
  readonly image: string;
  /** The tile's part of that image, in pixels. */
  readonly frame: { readonly x: number; readonly y: number; readonly width: number; readonly height: number };
  /** To draw the tile, first swap x and y if this is true. Then apply `flipX` and `flipY`. */
  readonly flipDiagonal: boolean;
  readonly flipX: boolean;
  readonly flipY: boolean;
  /** The tile's custom properties. */
  readonly properties: Readonly<Record<string, unknown>>;
}

type Picture = Pick<TiledTile, "image" | "frame" | "properties">;

/** Gives the picture for a tile's number, if this tileset has it. */
function readTileset(tileset: TiledJson): (number: number) => Picture | undefined {
  if (tileset.raw("source") !== undefined)
    tileset.fail(`it is in another file, ${tileset.text("source")}. In Tiled, choose Embed Tileset`);
  if (tileset.raw("image") === undefined)
    tileset.fail("it is a collection of images. Use a tileset of one image");
  const image = tileset.text("image");
  const [first, count, columns, width, height] = [
    "firstgid",
    "tilecount",
    "columns",
    "tilewidth",
    "tileheight",
  ].map((key) => tileset.count(key));
  const [margin, spacing] = [tileset.number("margin", 0), tileset.number("spacing", 0)];
  const properties = new Map<number, Picture["properties"]>();
  for (const tile of tileset.list("tiles", "tile")) {
    if (tile.raw("objectgroup"))
      tile.fail('collision shapes are not supported. Give it the property "solid" instead');
    if (tile.raw("animation")) tile.fail("animated tiles are not supported");
    properties.set(tile.number("id"), tile.properties());
  }
  return (number) => {
    const id = number - first;
    if (id < 0 || id >= count) return undefined;
    const x = margin + (id % columns) * (width + spacing);
    const y = margin + Math.floor(id / columns) * (height + spacing);
    return { image, frame: { x, y, width, height }, properties: properties.get(id) ?? {} };
  };
}

/** Gives what turns the number that a layer or an object holds into its tile. Equal numbers give the same object. */
export function readTilesets(file: TiledJson): (number: number, user: TiledJson) => TiledTile {
  const tilesets = file.list("tilesets", "tileset").map(readTileset);
  const known = new Map<number, TiledTile>();
  return (number, user) => {
    let tile = known.get(number);
    if (tile !== undefined) return tile;
    const picture = tilesets.map((find) => find(number & NUMBER_MASK)).find((found) => found !== undefined);
    if (number >>> 0 !== number || !picture)
      return user.fail(`no tileset has the tile ${JSON.stringify(number)}`);
    const [flipX, flipY, flipDiagonal] = [FLIP_X, FLIP_Y, FLIP_DIAGONAL].map((bit) => (number & bit) !== 0);
    known.set(number, (tile = { ...picture, flipX, flipY, flipDiagonal }));
    return tile;
  };
}

/** A tile layer's numbers, row by row. 0 is no tile. */
export function numbersOf(layer: TiledJson, count: number): readonly number[] {
  const data = layer.raw("data");
  const compression = layer.text("compression", "");
  if (compression) layer.fail(`it is compressed with ${compression}. Set the map's Tile Layer Format to CSV`);
  const numbers = typeof data === "string" ? fromBase64(data, layer) : data;
  if (!Array.isArray(numbers)) return layer.fail('"data" must be a list of tiles');
  return numbers.length === count
    ? numbers
    : layer.fail(`it has ${numbers.length} tiles, and the map has ${count}`);
}

function fromBase64(text: string, layer: TiledJson): number[] {
  try {
    const view = new DataView(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
    return Array.from({ length: view.byteLength / 4 }, (_, i) => view.getUint32(4 * i, true));
  } catch {
    return layer.fail('"data" is not Base64');
  }
}
