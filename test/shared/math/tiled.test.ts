import assert from "node:assert/strict";
import { Roll } from "../../../shared/ecs/schedule/random.ts";
import { tiles } from "../../../shared/index.ts";

const SOLID = [{ name: "solid", type: "bool", value: true }];

const sample = (): any => ({
  type: "map",
  orientation: "orthogonal",
  infinite: false,
  width: 3,
  height: 2,
  tilewidth: 16,
  tileheight: 16,
  properties: [{ name: "__proto__", type: "string", value: "text" }],
  tilesets: [
    {
      ...{ name: "Stone", firstgid: 1, image: "stone.png", tilecount: 4, columns: 2 },
      ...{ tilewidth: 16, tileheight: 16, margin: 1, spacing: 2, tiles: [{ id: 3, properties: SOLID }] },
    },
  ],
  layers: [
    { type: "tilelayer", name: "Floor", data: [1, 1, 1, 1, 0xa0000004, 1] },
    {
      ...{ type: "group", name: "Above", opacity: 0.5, visible: false },
      layers: [{ type: "tilelayer", name: "Walls", opacity: 0.5, data: [2, 0, 0, 0, 0, 0] }],
    },
    {
      type: "objectgroup",
      name: "Marks",
      objects: [
        { id: 1, name: "Gate", type: "start", x: 16, y: 0, width: 32, height: 16 },
        { id: 2, class: "chest", gid: 3, x: 0, y: 32, width: 16, height: 16 },
        { id: 3, x: 16, y: 16, rotation: 90, polyline: [{ x: 16, y: 0 }] },
      ],
    },
  ],
});

const solidsOf = (map) =>
  [0, 1].map((row) => [0, 1, 2].map((column) => (map.isSolid(column, row) ? "#" : ".")).join(""));

describe("a map from Tiled", () => {
  it("is solid where a named layer, a group or a tile says so", () => {
    assert.deepEqual(solidsOf(tiles.fromTiled(sample())), ["...", ".#."]);
    for (const name of ["Walls", "Above"])
      assert.deepEqual(solidsOf(tiles.fromTiled(sample(), { solid: [name] })), ["#..", ".#."]);
  });

  it("gives what to draw, and its objects in world units", () => {
    const { layers, objects, properties } = tiles.fromTiled(sample(), { size: 2, origin: { x: 10, y: 0 } });
    assert.deepEqual(layers[0].tiles[4], {
      ...{ image: "stone.png", frame: { x: 19, y: 19, width: 16, height: 16 }, properties: { solid: true } },
      ...{ flipX: true, flipY: false, flipDiagonal: true },
    });
    assert.deepEqual([layers[1].visible, layers[1].opacity, layers[1].tiles[1]], [false, 0.25, undefined]);
    assert.deepEqual(
      objects.map(({ type, center }) => [type, center.x, center.y]),
      [
        ["start", 14, 1],
        ["chest", 11, 3],
        ["", 12, 2],
      ],
    );
    assert.deepEqual(objects[2].points, [{ x: 12, y: 4 }]);
    assert.deepEqual(Object.entries(properties), [["__proto__", "text"]]);
  });

  it("reads Base64 layers, and text with a byte order mark", () => {
    const file = sample();
    file.layers[0].data = Buffer.from(Uint32Array.from(file.layers[0].data).buffer).toString("base64");
    assert.deepEqual(
      tiles.fromTiled(`\uFEFF${JSON.stringify(file)}`).layers,
      tiles.fromTiled(sample()).layers,
    );
  });

  it("names the place and the cause of what it cannot read", () => {
    const cases: [(file) => unknown, RegExp][] = [
      [(file) => (file.orientation = "isometric"), /it is isometric/],
      [(file) => (file.infinite = true), /it is infinite/],
      [(file) => (file.tileheight = 8), /not square/],
      [(file) => (file.width = "3"), /"width" must be a number/],
      [(file) => (file.tilesets = [{ firstgid: 1, source: "a.tsx" }]), /tileset 0 .*a\.tsx.*Embed Tileset/],
      [(file) => delete file.tilesets[0].image, /tileset "Stone" .*collection of images/],
      [
        (file) => (file.tilesets[0].tiles[0].objectgroup = {}),
        /tile 3 of tileset "Stone" .*collision shapes/,
      ],
      [(file) => (file.tilesets[0].tiles[0].animation = []), /animated/],
      [(file) => (file.layers[0].compression = "zlib"), /layer "Floor" .*zlib.*CSV/],
      [(file) => file.layers[0].data.pop(), /it has 5 tiles, and the map has 6/],
      [(file) => (file.layers[0].data = "%"), /not Base64/],
      [
        (file) => (file.layers[1].layers[0].data[1] = 9),
        /layer "Walls" of layer "Above" .*no tileset has the tile 9/,
      ],
      [(file) => (file.layers[1].offsetx = 4), /offsets/],
      [(file) => (file.layers[0].type = "imagelayer"), /imagelayer is not supported/],
      [(file) => (file.layers[2].properties = SOLID), /only tiles can be solid/],
      [(file) => (file.layers[2].objects[0].template = "gate.tx"), /object "Gate" .*Detach/],
    ];
    for (const [change, message] of cases) {
      const file = sample();
      change(file);
      assert.throws(() => tiles.fromTiled(file), message);
    }
    assert.throws(() => tiles.fromTiled('<?xml version="1.0"?>'), /XML.*as JSON/);
    assert.throws(() => tiles.fromTiled('{"width":'), /Cannot read the Tiled map: .*JSON/);
    assert.throws(() => tiles.fromTiled(sample(), { solid: ["walls"] }), /no layer "walls".*Walls/);
  });

  it("either loads or gives its own error, whatever value is damaged", () => {
    const places = (value) =>
      Object.keys(value).flatMap((key) => [
        [value, key],
        ...(typeof value[key] === "object" ? places(value[key]) : []),
      ]);
    for (let seed = 0; seed < 1000; seed++) {
      const [roll, file] = [new Roll(seed, ["damage"]), structuredClone(sample())];
      const [holder, key] = roll.pick<any>(places(file));
      holder[key] = roll.pick([null, -1, 1.5, 1e12, "", "x", [], [null], {}, true]);
      try {
        tiles.fromTiled(file);
      } catch (error) {
        assert.match(String(error), /^Error: Cannot read /, `seed ${seed}`);
      }
    }
  });
});
