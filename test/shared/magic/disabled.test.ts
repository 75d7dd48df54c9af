import assert from "node:assert/strict";
import { Disabled } from "../../../shared/index.ts";
import { damage, duel } from "./duel.ts";

describe("a disabled body", () => {
  it("is not found by an area until it is enabled again", () => {
    const { world, foe, cast, lost } = duel({
      nova: { runes: [{ type: "area", radius: 9, runes: [damage(10)] }] },
    });
    const afterNova = () => (assert.equal(cast("nova", {}), "ok"), lost());
    assert.equal(afterNova(), 10);
    world.insert(foe, Disabled);
    assert.equal(afterNova(), 10);
    world.remove(foe, Disabled);
    assert.equal(afterNova(), 20);
  });
});
