import assert from "node:assert/strict";
import { Children, component, computedState, field, reflect, World } from "../../../shared/ecs/index.ts";
import { childOf, Health, refuses, Score, Tag } from "./fixtures.ts";
import { Ajv } from "ajv";
import { acceptRecord } from "../../../shared/ecs/fields/accept.ts";
import { jsonSchemaOf } from "../../../shared/ecs/fields/json-schema.ts";

const Deep = component(
  "Deep",
  { a: field.struct({ b: field.list(field.struct({ c: field.u8 })) }), any: field.data<unknown>({}) },
  { requires: [Health] },
);

function reflected() {
  const world = new World().register(Deep, Score, Tag);
  const entity = world.spawn();
  const types = reflect(world);
  types.insert(entity, "Deep", { a: { b: [{}, {}, { c: 1 }] } });
  return { world, entity, types };
}

describe("reflection", () => {
  it("lists and describes the types that a world knows, and hides its bookkeeping", () => {
    const types = reflect(new World().register(Deep, Score));
    assert.deepEqual(
      [types.names("component"), types.names("resource")],
      [
        ["ChildOf", "Children", "Deep", "Health"],
        ["Score", "Seed"],
      ],
    );
    assert.deepEqual(types.describe("Deep"), {
      name: "Deep",
      kind: "component",
      immutable: false,
      requires: ["Health"],
      fields: Deep.fields,
      defaults: { a: { b: [] }, any: {} },
    });
    assert.throws(() => types.getResource("#secret"), /unknown resource/);
  });

  it("gets, patches and removes by name and path", () => {
    const { world, entity, types } = reflected();
    types.patch(entity, "Deep", "a.b[2].c", 7);
    types.patch(entity, "Health", "", { current: 2 });
    assert.deepEqual(
      [types.get(entity, "Deep", ".a.b"), world.get(entity, Health)],
      [[{ c: 0 }, { c: 0 }, { c: 7 }], { current: 2, max: 10 }],
    );
    types.remove(entity, "Deep");
    assert.equal(world.has(entity, Deep), false);
  });

  it("does the same for resources, but does not set a computed state", () => {
    const { world, types } = reflected();
    types.insertResource("Score");
    types.patchResource("Score", "points", 4);
    assert.equal(types.getResource("Score", "points"), 4);
    types.removeResource("Score");
    assert.throws(() => types.getResource("Score"), { missing: "value" });
    world.addState(computedState("Always", ["on"], [], () => "on"));
    refuses(world, () => types.insertResource("Always"), /Always is computed/);
  });

  it("replaces an immutable component, so that its hooks run", () => {
    const { world, entity, types } = reflected();
    const child = childOf(world, world.spawn());
    types.patch(child, "ChildOf", "parent", entity);
    assert.deepEqual(world.query(Children), [entity]);
  });

  it("names what is wrong with a path or a value, and a forged __proto__ is an unknown field", () => {
    const { world, entity, types } = reflected();
    const wrong: [string, unknown, RegExp][] = [
      ["a.b[3].c", 1, /Deep\.a\.b: has no item 3/],
      ["a.b[0].d", 1, /Deep\.a\.b\[0\]: unknown field "d"/],
      ["a[0]", 1, /not a list/],
      ["a..b", 1, /expected a path/],
      ["a.b[0].c", 256, /Deep\.a\.b\[0\]\.c: expected a number from 0 to 255/],
      ["a.b[0].c", 0.5, /whole number/],
      ["a.b[0].c", undefined, /needs a value/],
      ["a.b.length", 0, /unknown field "length"/],
      ["constructor.prototype.x", 1, /unknown field "constructor"/],
      ["__proto__.x", 1, /unknown field "__proto__"/],
      ["any.__proto__", {}, /unknown field "__proto__"/],
      ["a", JSON.parse('{"__proto__":{}}'), /unknown field "__proto__"/],
    ];
    for (const [path, value, message] of wrong)
      refuses(world, () => types.patch(entity, "Deep", path, value), { name: "FieldError", message });
  });

  it("tells a dead entity, an unknown name and an absent component apart", () => {
    const { entity, types } = reflected();
    assert.throws(() => types.get(9, "Deep"), { missing: "entity", message: "entity 9 is not alive" });
    assert.throws(() => types.get(entity, "Dep"), { missing: "type", message: /did you mean "Deep"/ });
    assert.throws(() => types.get(entity, "Tag"), { missing: "value", message: "entity 1 has no Tag" });
  });

  it("compares, clones and validates values", () => {
    const { entity, types } = reflected();
    const stored = types.get(entity, "Deep");
    const copy: any = types.clone("Deep", stored);
    copy.a.b[1].c = 5;
    assert.deepEqual(
      [
        types.compare("Deep", stored, copy),
        types.compare("Health", { current: 0.1 }, { current: Math.fround(0.1) }),
      ],
      [["a.b[1].c"], []],
    );
    assert.deepEqual(types.validate("Deep", copy), []);
    assert.deepEqual(
      types.validate("Health", { current: "1", max: 2, mx: 3 }).map(({ message }) => message),
      [
        'Health.current: expected a finite number, got "1"',
        'Health: unknown field "mx"; did you mean "max"?',
      ],
    );
  });
});

describe("the JSON Schema of fields", () => {
  it("accepts exactly what the fields accept from outside", () => {
    const kinds = [
      field.f32.range(0),
      field.u8,
      field.int.default(1),
      field.bool,
      field.entity,
      field.string.maxLength(1),
      field.enum("a", "b"),
      field.data(null),
      field.timer,
      field.fixed({ min: 0, max: 1, step: 0.5 }),
      field.optional(field.i8),
      field.list(field.u8).maxLength(1),
      field.struct({ n: field.u8 }),
    ];
    const samples = [
      undefined,
      null,
      true,
      -1,
      0,
      0.5,
      256,
      "a",
      "cc",
      [],
      [1],
      [1, 1],
      ["a"],
      {},
      { n: 1 },
      { n: 1, m: 1 },
      { start: 0, seconds: 1, repeating: true },
    ];
    const ajv = new Ajv({ strict: true });
    for (const value of kinds) {
      const valid = ajv.compile(jsonSchemaOf({ value }));
      for (const sample of samples) {
        const check = () => acceptRecord({ value }, { value: sample }, true);
        (valid({ value: sample }) ? assert.doesNotThrow : assert.throws)(
          check,
          `${value.type.kind} and ${JSON.stringify(sample)}`,
        );
      }
    }
  });

  it("carries descriptions and defaults, and requires nothing of a partial value", () => {
    const { properties, required } = jsonSchemaOf(
      { a: field.f32, b: field.f32.default(2).describe("Reach.") },
      { partial: true },
    );
    assert.deepEqual(
      [properties, required],
      [{ a: { type: "number" }, b: { type: "number", description: "Reach.", default: 2 } }, []],
    );
  });
});
