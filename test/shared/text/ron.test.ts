import assert from "node:assert/strict";
import { MAX_NESTING } from "../../../shared/text/limits.ts";
import { parseRon } from "../../../shared/text/ron.ts";
import { at, itReports, plain, read, withoutPlaces } from "./reading.ts";

const r = String.raw;

function itReads(what: string, examples: [text: string, value: unknown][]): void {
  it(`reads ${what}`, () => {
    for (const [text, value] of examples) assert.deepEqual(plain(read(parseRon, text)), value, text);
  });
}

describe("parseRon", () => {
  itReads("integers in every base", [
    ["[7, +7, -7, 007, 1_000_]", [7, 7, -7, 7, 1000]],
    ["[0xfF, -0x1_0, 0o17, 0b1_01, 0x1f32]", [255, -16, 15, 5, 0x1f32]],
    ["[255u8, -128i8, 0xffu8, b'a', b'\\xff']", [255, -128, 255, 97, 255]],
  ]);
  itReads("floats in every form", [
    ["[1.5, .5, 5., -.5e1, 1E+3, 1e-_2, 5.e1, -0.0]", [1.5, 0.5, 5, -5, 1000, 0.01, 50, -0]],
    ["[0.1f32, 2f64, inf, -inf, +inff32, NaN]", [0.1, 2, Infinity, -Infinity, Infinity, NaN]],
  ]);
  itReads("every escape", [
    [r`"\"\'\\\n\r\t\0\b\f"`, "\"'\\\n\r\t\0\b\f"],
    [r`"\x41 \xc3\xa9 \u{1F525}"`, "A é 🔥"],
    ['"\\u00e9 \\ud83d\\udd25"', "é 🔥"],
  ]);
  itReads("raw strings, byte strings and chars", [
    [r`[r"a\n", r##"say "#hi"#"##, br#"\"#]`, ["a\\n", 'say "#hi"#', "\\"]],
    [r`[b"é\xc3\xa9", b"\xff"]`, ["éé", "ÿ"]],
    [r`['a', '🔥', '"', '\'', '\u{41}']`, ["a", "🔥", '"', "'", "A"]],
  ]);
  itReads("a line ending inside a string as LF", [
    ['["a\r\nb", r"a\r\nb", "a\rb"]', ["a\nb", "a\nb", "a\nb"]],
  ]);
  itReads("options", [["[None, Some(1), Some ( Some(true), )]", [null, 1, true]]]);
  itReads("comments, which nest", [["/* a /* b */ c */ [1, // d\r2] // e", [1, 2]]]);
  itReads("keywords as the names of fields", [["(true: 1, None: 2, inf: 3)", { true: 1, None: 2, inf: 3 }]]);
  itReads("headers", [
    ['#![enable(implicit_some, unwrap_newtypes,)] // a\n#![type = "Spell"] #![schema = "s.ron"] 1', 1],
  ]);
  itReads("a bare comma between numbers as a separator wherever it can be one", [
    ["([8,5], (8,5), {1:8,5 :2})", [[8, 5], [8, 5], { 1: 8, 5: 2 }]],
  ]);

  it("tells names, lists, tuples, structs and maps apart", () => {
    const a = { kind: "name", value: "a" };
    const entries = [{ key: a, value: a }];
    assert.deepEqual(withoutPlaces(read(parseRon, "[r#None, (), (a), V(a), (a: a), S(a: a), {a: a}]")), {
      kind: "list",
      tuple: false,
      items: [
        { kind: "name", value: "None" },
        { kind: "list", tuple: true, items: [] },
        { kind: "list", tuple: true, items: [a] },
        { kind: "list", tuple: true, name: "V", items: [a] },
        { kind: "record", map: false, entries },
        { kind: "record", map: false, name: "S", entries },
        { kind: "record", map: true, entries },
      ],
    });
  });

  it("keeps repeated keys, and places nodes by code point under every line ending", () => {
    const root = read(parseRon, '(a: "🔥", a: 1,\r\n\ta: Some(2),\ra: V(3),\na: 4)');
    assert.ok(root.kind === "record");
    const places = root.entries.map(({ key, value }) => `${at(key)} ${at(value)}`);
    assert.deepEqual(places, ["1:2 1:5", "1:10 1:13", "2:2 2:10", "3:1 3:4", "4:1 4:4"]);
  });

  itReports(parseRon, {
    "a decimal comma": ["(a: -8,5, b: 1)", "1:5", /write -8\.5$/, { a: -8.5, b: 1 }],
    "a decimal comma in a map": ['{"a": 8,5}', "1:7", /write 8\.5$/, { a: 8.5 }],
    "a decimal comma in Some": ["Some(8,5)", "1:6", /write 8\.5$/, 8.5],
    "a comma that may mark thousands": ["(a: 1,500)", "1:5", /write 1\.500, or 1500/, { a: 1.5 }],
    "commas that mark thousands": ["(a: 1,000,000)", "1:5", /write 1000000/, { a: 1e6 }],
    "a missing comma": ["(a: fire\n b: 2)", "1:9", /missing comma/, { a: "fire", b: 2 }],
    "a semicolon": ["(a: 1; b: 2)", "1:6", /"," instead of ";"/, { a: 1, b: 2 }],
    "an equals sign": ["(a = 1)", "1:4", /":" instead of "="/, { a: 1 }],
    "a quoted field": ['("a": 1)', "1:2", /no quotes; write a/, { a: 1 }],
    "typographic quotes": ["(a: “Ember”)", "1:5", /typographic quotes/, { a: "Ember" }],
    "single quotes": ["(a: 'it's hot')", "1:5", /single quotes/, { a: "it's hot" }],
    "non-breaking spaces": ["(a:\u00a0\u00a01)", "1:4", /non-breaking space \(U\+00A0\)/, { a: 1 }],
    "a unit": ["(a: 0.5s)", "1:5", /no unit; write 0\.5 without "s"/, { a: 0.5 }],
    "a unit after a space": ["(a: 2 sec, b: 1)", "1:5", /write 2 without "sec"/, { a: 2, b: 1 }],
    "a unit that changes the scale": ["(a: 500ms)", "1:5", /convert 500/, { a: 500 }],
    "a malformed number": ["[1.2.3]", "1:2", /"1\.2\.3" is not a number/, [1.2]],
    "a digit outside its base": ["0b12", "1:1", /not a number/, 1],
    "a number too large for its suffix": ["256u8", "1:1", /does not fit the type u8/, 256],
    "a fraction with an integer suffix": ["1.5i32", "1:1", /does not fit/, 1.5],
    "an unknown escape": [r`"a\qb"`, "1:3", /unknown escape \\q/, "a\\qb"],
    "an escape past Unicode": ['"\\u{110000}"', "1:2", /not a character/, "\ufffd"],
    "a byte escape that is not UTF-8": [r`"\xe9"`, "1:2", /write \\u\{e9\}/, "é"],
    "a byte that is not one": ["b'é'", "1:1", /one byte/, 0xe9],
    "an unknown extension": ["#![enable(implicit_sum)] 1", "1:11", /did you mean "implicit_some"/, 1],
    "an unknown header": ["#![enabel(implicit_some)] 1", "1:4", /did you mean "enable"/],
    "a hash comment": ["# Ember\n()", "1:1", /comment with "\/\/"/],
    "a missing colon": ['(name "Ember")', "1:7", /expected ":" after "name"/],
    "a missing value": ["(a: , b: 1)", "1:5", /expected a value/],
    "an empty Some": ["Some()", "1:1", /exactly one value/],
    "an unclosed string": ['(a: "x)', "1:5", /string opened here is never closed/],
    "an unclosed string before another": ['(a: "x,\n b: "y")', "1:5", /never closed/],
    "a string closed by a typographic quote": ['(a: "x”,\n b: "y")', "1:5", /typographic quote/],
    "an unclosed raw string": ['r##"x"#', "1:1", /end it with "##$/],
    "a quote inside a string": ['(a: "the "big" one")', "1:10", /write \\"/],
    "an unclosed comment": ["1 /* a /* b */", "1:3", /comment opened here.*comments nest/],
    "an unclosed bracket": ["(\n a: [1,\n", "2:5", /"\[" opened here is never closed/],
    "the wrong closing bracket": ["[\n (a: 1,\n]", "3:1", /"\(" opened at line 2, column 2/],
    "text after the value": ["(a: 1))", "1:7", /after the end of the value/],
    "fields without brackets": ["a: 1", "1:2", /put "\(" before/],
    "an empty file": [" // nothing\n", "1:1", /empty/],
  });

  it("reports several slips in one run, in the order of the text", () => {
    const { root, problems } = parseRon('(\n a: 0,5s,\n b = "\\q"\n\u00a0c: 1,\n)');
    assert.deepEqual(problems.map(at), ["2:5", "2:5", "3:4", "3:7", "3:10", "4:1"]);
    assert.deepEqual(plain(root), { a: 0.5, b: "\\q", c: 1 });
  });

  for (const [open, close] of [
    ["[", "]"],
    ["(", ")"],
    ["Some(", ")"],
    ["V(a:", ")"],
    ["{1:", "}"],
    ["/*", "*/"],
  ]) {
    it(`reads ${open} nested to the limit, and refuses the next level where it opens`, () => {
      const nested = (depth: number) =>
        `${open.repeat(depth)} 1 ${close.repeat(depth)}${open === "/*" ? 1 : ""}`;
      read(parseRon, nested(MAX_NESTING));
      for (const depth of [MAX_NESTING + 1, 100_000]) {
        const { root, problems } = parseRon(nested(depth));
        assert.equal(root, undefined);
        assert.deepEqual(problems.map(at), [`1:${MAX_NESTING * open.length + open.search(/[[({/]/) + 1}`]);
        assert.match(problems[0].message, /more than 64 deep/);
      }
    });
  }
});
