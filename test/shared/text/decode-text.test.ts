import fc from "fast-check";
import assert from "node:assert/strict";
import { isUtf8 } from "node:buffer";
import { decodeText } from "../../../shared/text/decode-text.ts";
import { MAX_FILE_BYTES } from "../../../shared/text/limits.ts";
import { at } from "./reading.ts";

const SEEDED = { seed: 4, numRuns: 1000 };
const latin1 = (text: string) => Buffer.from(text, "latin1");

const ENCODINGS = {
  "UTF-8": (text: string) => Buffer.from(text),
  "UTF-16 LE": (text: string) => Buffer.from(text, "utf16le"),
  "UTF-16 BE": (text: string) => Buffer.from(text, "utf16le").swap16(),
};

function assertRefused(bytes: Uint8Array, place: string, cause: RegExp): void {
  const result = decodeText(bytes);
  assert.ok("problem" in result);
  assert.equal(at(result.problem), place);
  assert.match(result.problem.message, cause);
}

describe("decodeText", () => {
  const texts = fc
    .string({ unit: "binary" })
    .map((text) => `("${[...text].filter((character) => character >= " ").join("")}")\r\n\t`);

  for (const [name, encode] of Object.entries(ENCODINGS)) {
    it(`reads back ${name}, with and without a byte-order mark`, () => {
      const property = fc.property(texts, fc.constantFrom("", "\ufeff"), (text, mark) => {
        assert.deepEqual(decodeText(encode(mark + text)), { text });
      });
      fc.assert(property, SEEDED);
    });

    it(`reads unmarked ${name} that is almost all Chinese`, () => {
      const text = `(名:"${"一团火".repeat(500)}")`;
      assert.deepEqual(decodeText(encode(text)), { text });
    });
  }

  it("reads an empty file as empty text", () => {
    assert.deepEqual(decodeText(new Uint8Array()), { text: "" });
  });

  it("agrees with Node on which bytes are UTF-8, and on what they say", () => {
    const lead = fc.constantFrom(0x41, 0x80, 0xc0, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xf8);
    const rest = fc.array(fc.constantFrom(0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0), { maxLength: 3 });
    const property = fc.property(lead, rest, (first, others) => {
      const bytes = Buffer.from([0x28, first, ...others]);
      if (isUtf8(bytes)) assert.deepEqual(decodeText(bytes), { text: bytes.toString() });
      else assert.ok("problem" in decodeText(bytes));
    });
    fc.assert(property, SEEDED);
  });

  it("refuses a legacy code page at its first bad byte", () => {
    assertRefused(latin1('(\r\n\tname: "Épée")'), "2:9", /0xC9.*legacy code page.*save it as UTF-8/);
  });

  it("refuses a 7-bit code page, although its bytes are valid UTF-8", () => {
    assertRefused(latin1('("\x1b$B2P\x1b(B")'), "1:3", /U\+001B.*save it as UTF-8/);
  });

  it("refuses UTF-32 in either order, with and without a mark", () => {
    for (const bytes of ["\xff\xfe\0\0(\0\0\0", "\0\0\xfe\xff\0\0\0(", "(\0\0\0)\0\0\0", "\0\0\0(\0\0\0)"]) {
      assertRefused(latin1(bytes), "1:1", /UTF-32.*save it as UTF-8/);
    }
  });

  it("refuses a binary file", () => {
    assertRefused(latin1("\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "1:1", /binary/);
  });

  it("does not take one stray zero byte for UTF-16", () => {
    assertRefused(latin1("(\0a: 12)"), "1:2", /U\+0000/);
  });

  it("refuses UTF-16 that holds half a character", () => {
    const encode = ENCODINGS["UTF-16 LE"];
    assertRefused(encode("\ufeff(🔥\ud83d)"), "1:3", /half of a character/);
    assertRefused(encode("\ufeff(\n)").subarray(0, -1), "2:1", /half of a character/);
  });

  it("reads a file at the size limit and refuses a larger one", () => {
    assert.ok("text" in decodeText(Buffer.alloc(MAX_FILE_BYTES, " ")));
    assertRefused(Buffer.alloc(MAX_FILE_BYTES + 1, " "), "1:1", /256 KiB/);
  });
});
