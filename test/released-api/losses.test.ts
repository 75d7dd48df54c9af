import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { lostLines } from "../../scripts/api-losses.js";

const released = readFileSync(new URL("0.1.0.txt", import.meta.url), "utf8");
const lostBy = (from: string | RegExp, to: string) => {
  const edited = released.replace(from, to);
  assert.notEqual(edited, released);
  return lostLines(released, edited);
};

describe("the check of the released API", () => {
  it("lets exports, members and flags be added, and a type that exports refer to be exported", () => {
    assert.deepEqual(lostBy("class World {\n", "const more: 1;\nclass World {\n    more(): void;\n"), []);
    assert.deepEqual(lostBy("    --schema\n", "    --more\n    --schema\n"), []);
    assert.deepEqual(lostBy(/(## rollcast\n)(.*)(type Mutable = .*?\n};\n)/s, "$1$3$2"), []);
  });

  it("lets a union of strings change its order, but not lose a member", () => {
    assert.deepEqual(lostBy('"point" | "direction"', '"direction" | "point"'), []);
    assert.equal(lostBy('"point" | "direction"', '"point"').length, 1);
  });

  it("names a flag that goes, though another command has it too", () => {
    assert.deepEqual(lostBy("    --json\n    --schema\n", "    --schema\n"), [
      "The command line: Usage: rollcast check [options] [paths...] ... --json",
    ]);
  });

  it("names a member that changes, and an export that moves to another entry point", () => {
    assert.deepEqual(lostBy("    parent: Field<number, false>;", "    parent: Field<1, false>;"), [
      "rollcast: const ChildOf: Component<{ ... parent: Field<number, false>;",
    ]);
    const moved = lostBy(/(function write<.*?\n)(.*?## rollcast\/server\n)/s, "$2$1");
    assert.match(moved.join("\n"), /^rollcast: function write<.*$/);
  });
});
