import assert from "node:assert/strict";
import { parseJson } from "../../../shared/text/json.ts";
import { MAX_NESTING } from "../../../shared/text/limits.ts";
import { itReports, plain, read } from "./reading.ts";

describe("parseJson", () => {
  it("gives an object as a map with string keys, keeps repeated keys, and places every node", () => {
    const key = { kind: "string", value: "a" };
    const items = [{ kind: "none", line: 2, column: 8 }];
    assert.deepEqual(read(parseJson, '{"a": 1,\r\n\t"a": [null]}'), {
      kind: "record",
      map: true,
      line: 1,
      column: 1,
      entries: [
        { key: { ...key, line: 1, column: 2 }, value: { kind: "number", value: 1, line: 1, column: 7 } },
        {
          key: { ...key, line: 2, column: 2 },
          value: { kind: "list", tuple: false, items, line: 2, column: 7 },
        },
      ],
    });
  });

  it("reads every escape and number form as JSON.parse does", () => {
    const text =
      '["\\"\\\\\\/\\b\\f\\n\\r\\t\\u00E9\\ud83d\\udd25\\ud800", -0, 1.5E+2, 1e-2, 1e999, 8,5, false]';
    assert.deepEqual(plain(read(parseJson, text)), JSON.parse(text));
  });

  it("reads nesting up to the limit", () => {
    read(parseJson, "[".repeat(MAX_NESTING) + "]".repeat(MAX_NESTING));
  });

  itReports(parseJson, {
    "a line comment": ["// a\n1", "1:1", /comments are not allowed/, 1],
    "a block comment": ["[1 /* a /* b */]", "1:4", /comments are not allowed/, [1]],
    "a trailing comma": ['{"a": 1,\n}', "1:8", /trailing comma/, { a: 1 }],
    "single quotes": ["{'a': 1}", "1:2", /single quotes/, { a: 1 }],
    "typographic quotes": ['{"a": „b“}', "1:7", /typographic quotes/, { a: "b" }],
    "a bare key": ["{a: 1}", "1:2", /write "a"/, { a: 1 }],
    "a bare word": ["[fire]", "1:2", /double quotes/, ["fire"]],
    "a capital in a keyword": ["True", "1:1", /write true/, true],
    "a decimal comma": ['{"a": 8,5, "b": 1}', "1:7", /write 8\.5$/, { a: 8.5, b: 1 }],
    "a missing comma": ['{"a": 1\n"b": 2}', "1:8", /missing comma/, { a: 1, b: 2 }],
    "an equals sign": ['{"a" = 1}', "1:6", /":" instead of "="/, { a: 1 }],
    "a leading dot": [".5", "1:1", /write 0\.5/, 0.5],
    "a leading zero": ["07", "1:1", /write 7/, 7],
    "a unit": ["0.5s", "1:1", /no unit/, 0.5],
    "a non-breaking space": ["[\u00a0]", "1:2", /non-breaking/, []],
    "a tab in a string": ['"a\tb"', "1:3", /write \\t/, "a\tb"],
    "a short unicode escape": ['"\\u12"', "1:2", /as in \\u00e9/, "\\u12"],
    "a string that runs past its line": ['{"a": "x,\n"b": 1}', "1:7", /never closed/],
    "an unclosed object": ['[{"a": 1', "1:2", /"\{" opened here is never closed/],
    "a RON struct": ["(a: 1)", "1:1", /\.spell file/],
    "text after the value": ["{} {}", "1:4", /after the end/],
    "an empty file": ["", "1:1", /empty/],
    "nesting past the limit": ["[".repeat(100_000), `1:${MAX_NESTING + 1}`, /more than 64 deep/],
  });
});
