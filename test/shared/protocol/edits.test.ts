import assert from "node:assert/strict";
import { World } from "../../../shared/index.ts";
import { editsOf } from "../../../shared/protocol/packed/edits.ts";

describe("the edits of a long text", () => {
  it("find the whole of an old part that follows a long new one", () => {
    const roll = new World({ seed: 3 }).random.roll("texts");
    const text = (length: number, first: number) =>
      Array.from({ length }, () => String.fromCharCode(first + roll.int(0, 999))).join("");
    for (let round = 0; round < 40; round++) {
      const old = text(roll.int(300, 9000), 1000);
      const fresh = text(roll.int(0, 5000), 3000);
      const from = roll.int(0, old.length - 200);
      const length = roll.int(130, 200);
      const next = `${fresh}${old.slice(from, from + length)}end`;
      assert.deepEqual(editsOf(next, old, Object.is, 4), [
        { fresh: fresh.length, from, length },
        { fresh: 3, from: 0, length: 0 },
      ]);
    }
  });
});
