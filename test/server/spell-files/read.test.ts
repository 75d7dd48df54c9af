import { Ajv } from "ajv";
import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import arena from "../../../arena/index.ts";
import { readSpells } from "../../../server/spell-files/index.ts";
import { cleanUp, rollcast, scratchFolder } from "../../running.ts";

const EMBER = `(
  name: "Glühen",
  cost: 10, cooldown: 0.5,
  runes: [
    (type: "damage", amount: 8.0, damage_type: fire, delay: 0.5, interval: 1.0, count: 3),
  ],
)
`;
const AS_READ = {
  id: "ember",
  name: "Glühen",
  cost: 10,
  cooldown: 0.5,
  runes: [{ type: "damage", amount: 8, damage_type: "fire", delay: 0.5, interval: 1, count: 3 }],
};

function folderOf(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const spellsIn = (files): any[] => (readSpells(arena, [folderOf(files)])!.payload as any).spells;

describe("spell files", () => {
  afterEach(cleanUp);
  const utf16 = Buffer.from(`\ufeff${EMBER}`, "utf16le");
  const SAME = {
    "a clean file": { "ember.spell": EMBER },
    "a byte-order mark": { "ember.spell": `\ufeff${EMBER}` },
    "UTF-16": { "ember.spell": utf16 },
    "big-endian UTF-16": { "ember.spell": Buffer.from(utf16).swap16() },
    "CRLF and tabs": { "ember.spell": EMBER.replaceAll("\n", "\r\n").replaceAll("  ", "\t") },
    "an upper-case ending": { "ember.SPELL": EMBER },
    "a quoted enum and a struct name": { "ember.spell": `Spell${EMBER.replace("fire", '"fire"')}` },
    "JSON with a schema": { "ember.json": JSON.stringify({ $schema: "x", ...AS_READ, id: undefined }) },
    "a folder below, beside an editor's leftovers": {
      "a/ember.spell": EMBER,
      ".#ember.spell": "",
      "ember.spell~": "",
    },
  };
  for (const [what, files] of Object.entries(SAME))
    it(`give the same spell from ${what}`, () => assert.deepEqual(spellsIn(files).at(-1), AS_READ));

  const FAULTS: [string, string | Buffer, RegExp][] = [
    [
      "an unknown rune",
      EMBER.replace('"damage"', '"damge"'),
      /:5:12: unknown rune "damge"; did you mean "damage"\?$/,
    ],
    [
      "an unknown field",
      EMBER.replace("cooldown", "cooldwon"),
      /:3:13: unknown field "cooldwon".*did you mean "cooldown"/,
    ],
    ["a prototype's name", EMBER.replace("cost", "__proto__"), /:3:3: unknown field "__proto__"/],
    [
      "a repeated field",
      EMBER.replace("cooldown", "cost"),
      /:3:13: the field "cost" is repeated, after line 3; remove/,
    ],
    ["a wrong type", EMBER.replace("8.0", '"8"'), /:5:30: amount: expected .*no quotes$/],
    ["a negative time", EMBER.replace("delay: ", "delay: -"), /:5:61: delay: .*cannot be negative$/],
    ["a decimal comma", EMBER.replace("0.5", "0,5"), /:3:2\d: .*0\.5/],
    ["a newer format", EMBER.replace("cost", "version: 2, cost"), /:3:12: version: .*newer Rollcast/],
    [
      "a missing spell",
      '(name: "A", runes: [(type: "enchant", name: "B", spell: "firebal")])',
      /:1:57: unknown spell "firebal"; did you mean "fireball"/,
    ],
    ["a legacy code page", Buffer.from(EMBER, "latin1"), /:2:12: .*UTF-8/],
    ["an empty file", "", /:1:1: /],
    ["a huge file", " ".repeat(5_000_000), /:1:1: .*larger|:1:1: .*bytes/],
    ["deep nesting", "[".repeat(100_000), /:1:\d+: .*nest/],
  ];
  for (const [what, text, message] of FAULTS) {
    it(`are refused with the place of ${what}`, () =>
      assert.throws(() => spellsIn({ "ember.spell": text }), {
        message: new RegExp(`ember\\.spell(?:${message.source})`),
      }));
  }

  it("must not share an id, but one in an added folder replaces the game's", () => {
    assert.throws(() => spellsIn({ "a.spell": EMBER, "more/a.spell": EMBER }), /the id "a" is taken by/);
    const names = spellsIn({ "fireball.spell": EMBER }).map(({ name }) => name);
    assert.deepEqual([names.includes("Glühen"), names.includes("Fireball")], [true, false]);
  });

  it("stop a server's start if one is broken", async () => {
    const folder = folderOf({ "ember.spell": FAULTS[0][1] });
    const { code, stderr } = await rollcast(["serve", "--port", "0", "--spells", folder]).ended;
    assert.equal(code, 1);
    assert.match(stderr, /ember\.spell:5:12: unknown rune/);
  });
});

describe("rollcast check", () => {
  afterEach(cleanUp);

  it("reports every error of every file and folder", async () => {
    const folder = folderOf({
      "a.spell": EMBER.replace("cost", "price").replace("8.0", "-8"),
      "b.json": "{",
    });
    const { code, stdout, stderr } = await rollcast(["check", "--json", folder, join(folder, "c.spell")])
      .ended;
    assert.deepEqual([code, stdout], [1, ""]);
    assert.deepEqual(stderr.match(/\w\.\w+:\d+:\d+|\d errors/g), [
      "c.spell:1:1",
      "a.spell:3:3",
      "a.spell:5:30",
      "b.json:1:1",
      "4 errors",
    ]);
  });

  it("warns of what it skips and of tags in the wrong case, and passes", async () => {
    const enchant = (rest) => `(name: "W", runes: [\n(type: "enchant", name: "W", ${rest})])`;
    const folder = folderOf({
      "a.ron": EMBER,
      "b.spell.txt": EMBER,
      "gives.spell": enchant(`tags: ["curse", "Harmful"]`),
      "notes.txt": "",
      "purge.json": JSON.stringify({ name: "P", runes: [{ type: "dispel", tags: ["CURSE", "Harmful"] }] }),
      "wards.spell": enchant(`immune_to: ["Stun", "Fire", "curse", "unheard_of"]`),
    });
    symlinkSync(folderOf({ "c.spell": EMBER }), join(folder, "linked"));
    const { code, stdout, stderr } = await rollcast(["check", folder]).ended;
    assert.deepEqual([code, stdout], [0, "3 spells, no errors, 7 warnings\n"]);
    assert.deepEqual(stderr.replaceAll(`${folder}/`, "").match(/^.*?(?=;|, since case)/gm), [
      'a.ron: warning: skipped, since its name ends in ".ron"',
      'b.spell.txt: warning: skipped, since its name ends in ".txt"',
      "linked: warning: skipped, since it is a link to a folder",
      'gives.spell:2:46: warning: the tag "Harmful" does not match "harmful"',
      'purge.json:1:47: warning: the tag "CURSE" does not match "curse"',
      'wards.spell:2:42: warning: the tag "Stun" does not match "stun"',
      'wards.spell:2:50: warning: the tag "Fire" does not match "fire"',
    ]);
  });

  it("passes over other tools' files, unless one is a spell", () => {
    const own = spellsIn({}).length;
    const found = spellsIn({
      "package.json": '{ "name": "mine", "version": "1.0.0" }',
      "tsconfig.build.json": "{ // comment\n}",
      "node_modules/left-pad/package.json": "{}",
      "node_modules/left-pad/data.json": "[]",
      "post/package.json": '{ "name": "Parcel", "runes": [] }',
    });
    assert.deepEqual(found.slice(own), [{ id: "package", name: "Parcel", runes: [] }]);
  });

  it("prints the spells as read", async () => {
    const { stdout } = await rollcast([
      "check",
      "--json",
      join(folderOf({ "ember.spell": EMBER }), "ember.spell"),
    ]).ended;
    assert.deepEqual(JSON.parse(stdout), [AS_READ]);
  });

  it("prints a schema that takes the arena's spells, and no misspelt one", async () => {
    const valid = new Ajv({ strict: false }).compile(
      JSON.parse((await rollcast(["check", "--schema"]).ended).stdout),
    );
    const asFile = (spell) => JSON.parse(JSON.stringify({ ...spell, id: undefined }));
    for (const spell of spellsIn({})) assert.ok(valid(asFile(spell)), spell.id);
    for (const inner of [{ type: "damge" }, { type: "damage" }, { type: "damage", amount: 1, dely: 1 }])
      assert.equal(valid({ name: "A", runes: [{ type: "area", radius: 1, runes: [inner] }] }), false);
  });
});
