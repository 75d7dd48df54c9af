import { Ajv } from "ajv";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import spellbook from "../../examples/spellbook/game/index.ts";
import { spellDocs } from "../../scripts/spell-docs.js";
import { readSpells } from "../../server/spell-files/index.ts";
import { spellSchema } from "../../server/spell-files/spell-schema.ts";
import { findSetup } from "../../shared/magic/library/setup.ts";

describe("the spell reference and the JSON Schema", function () {
  this.timeout(60_000);

  it("are what the definitions of the runes give", async () => {
    for (const [path, text] of Object.entries(await spellDocs()))
      assert.ok(readFileSync(path, "utf8") === text, `${path} is out of date; run "npm run spell-docs"`);
  });

  it("take every spell of the spellbook, and refuse a wrong field in a stage or a trigger", () => {
    const validate = new Ajv({ strict: false }).compile(spellSchema(findSetup(spellbook.definition)!));
    for (const { id, ...spell } of (readSpells(spellbook, [])!.payload as any).spells)
      assert.ok(validate(spell), `${id}: ${JSON.stringify(validate.errors)}`);
    const wrong = [
      { stages: [{ within: 1, cooldown: 1 }], runes: [] },
      { passive: [{ type: "enchant", name: "x", on_hit: [{ type: "damage", amount: true }] }] },
      { cost: "5", runes: [] },
      {},
    ];
    assert.deepEqual(
      wrong.map((spell) => validate({ name: "x", ...spell })),
      [false, false, false, false],
    );
  });
});
