import fc from "fast-check";
import assert from "node:assert/strict";
import { parseJson } from "../../../shared/text/json.ts";
import { parseRon } from "../../../shared/text/ron.ts";
import { at, type Parse, plain, read, withoutPlaces } from "./reading.ts";
import { printedRon } from "./ron-printer.ts";

const SEEDED = { seed: 4, numRuns: 2000 };

const printedJson = fc
  .tuple(fc.jsonValue({ maxDepth: 4, stringUnit: "binary" }), fc.constantFrom("", " ", "\t", "\r\n"))
  .map(([value, indent]) => JSON.stringify(value, null, indent));

const splinter = fc.constantFrom(
  ..."()[]{},:;=\"'\\/#.+-_015ebrsux \t\n\r\f\0\u00a0\ufeff“’🔥\ud800",
  ...["", "", "", "/*", "*/", "//", ",5", "\\u", "\\u00e9", "\\/", "u8", "Some", "null", 'r#"', "b'", "#!["],
);

/** Cuts and inserts at a few places, without regard for tokens or surrogate pairs. */
function mutated(texts: fc.Arbitrary<string>): fc.Arbitrary<string> {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), splinter), { minLength: 1, maxLength: 3 });
  return fc.tuple(texts, edits).map(([original, list]) =>
    list.reduce((text, [position, cut, insert]) => {
      const index = position % (text.length + 1);
      return text.slice(0, index) + insert + text.slice(index + cut);
    }, original),
  );
}

const soup = fc.array(splinter).map((parts) => parts.join(""));

function assertValueOrLocatedError(parse: Parse, text: string): void {
  const { root, problems } = parse(text);
  assert.ok(root !== undefined || problems.length > 0);
  const lines = text.split(/\r\n|\r|\n/);
  for (const problem of problems) {
    const line = lines[problem.line - 1];
    assert.ok(
      line !== undefined && problem.column >= 1 && problem.column <= [...line].length + 1,
      at(problem),
    );
    assert.match(problem.message, /^[^A-Z\r\n][^\r\n]+$/);
  }
}

describe("parseRon, on generated text", () => {
  it("reads back any value however it is printed", () => {
    const property = fc.property(printedRon, ({ node, text }) => {
      assert.deepEqual(withoutPlaces(read(parseRon, text)), withoutPlaces(node));
    });
    fc.assert(property, SEEDED);
  });

  it("gives a value or a located error for mutated text", () => {
    const texts = fc.oneof(mutated(printedRon.map(({ text }) => text)), soup);
    fc.assert(
      fc.property(texts, (text) => assertValueOrLocatedError(parseRon, text)),
      SEEDED,
    );
  });
});

describe("parseJson, on generated text", () => {
  const texts = fc.oneof(printedJson, mutated(printedJson), soup);

  it("accepts what JSON.parse accepts, with the same value, and nothing else", () => {
    const property = fc.property(texts, (text) => {
      let expected: unknown;
      try {
        expected = JSON.parse(text);
      } catch {
        return assert.notDeepEqual(parseJson(text).problems, []);
      }
      assert.deepEqual(plain(read(parseJson, text)), expected);
    });
    fc.assert(property, SEEDED);
  });

  it("gives a value or a located error for mutated text", () => {
    fc.assert(
      fc.property(texts, (text) => assertValueOrLocatedError(parseJson, text)),
      SEEDED,
    );
  });
});
