import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import arena from "../../arena/index.ts";
import { check } from "../../cli/check.ts";
import spellbook from "../../examples/spellbook/game/index.ts";

/** The exit code, and then the lines that it printed. */
function run(game, paths, options) {
  const lines: string[] = [];
  const { log, error } = console;
  console.log = console.error = (text) => void lines.push(...text.split("\n"));
  try {
    return [check(game, paths, options), ...lines];
  } finally {
    Object.assign(console, { log, error });
  }
}

describe("rollcast check", () => {
  let folder: string;
  before(() => void (folder = mkdtempSync(join(tmpdir(), "rollcast-try-"))));
  after(() => rmSync(folder, { recursive: true }));
  const write = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));

  it("tries a spell at a level, and prints what happens when", () => {
    assert.deepEqual(run(spellbook, [], { try: "cinder", level: 2 }), [
      0,
      "Cinder, level 2: Deals 100 fire damage, and burns for 8 a second.",
      "With the caster (500 health), enemy 1 (3 away, 1000 health), enemy 2 (5 away, 1000 health), enemy 3 (7 away, 1000 health), the ally (2 away, 500 health):",
      "  0.00 s  the caster casts Cinder",
      "  0.00 s  enemy 1 takes 100 damage",
      "  0.00 s  the caster loses 25 mana",
      "  0.00 s  enemy 1 has Burn for 2.5 s",
      "  1.00 s  enemy 1 takes 8 damage",
      "  2.00 s  enemy 1 takes 8 damage",
      "  2.50 s  enemy 1 takes 4 damage",
      "  2.50 s  Burn ends on enemy 1",
      "Damage in all: enemy 1 120.",
    ]);
  });

  it("tries a file in the arena, and leaves out what the game itself does", () => {
    const file = write(
      "zap.spell",
      '(name: "Zap", cost: 50, target: enemy, runes: [(type: "damage", amount: 5, delay: 1)])',
    );
    assert.deepEqual(run(arena, [], { try: file }).slice(3), [
      "  0.00 s  the caster casts Zap",
      "  0.00 s  the caster loses 50 mana",
      "  1.00 s  enemy 1 takes 5 damage",
      "Damage in all: enemy 1 5.",
    ]);
  });

  it("says so when there is no such spell to try, or its cast is refused", () => {
    assert.deepEqual(run(arena, [], { try: "firebal" }), [
      1,
      '--try: there is no spell "firebal"; did you mean "fireball"?',
    ]);
    const dear = run(arena, [], { try: write("dear.spell", '(name: "Dear", cost: 900, runes: [])') });
    assert.deepEqual([dear[0], dear.at(-1)], [1, "  0.00 s  refused (no_mana): Dear needs 900 mana."]);
  });

  it("gives the line and the column of a fault inside a formula, and of the other new faults", () => {
    const lines = [
      '(name: "Bad", costs: [(resource: manna, amount: 1)], runes: [',
      '  (type: "damage", amount: "2 * caster.helth"),',
      '  (type: "heal", amount: [1, "1 / 0"]),',
      '  (type: "adjust", amount: 1),',
      '  (type: "enchant", name: "Hide", states: [stealthed]),',
      '], passive: [(type: "heal", amount: 1)])',
    ];
    const file = write("bad.spell", lines.join("\n"));
    assert.deepEqual(
      run(arena, [file], {}).map((line) => String(line).replace(file, "")),
      [
        "1",
        ':1:34: unknown resource "manna"; did you mean "mana"?',
        ':2:40: amount: unknown attribute or resource "helth"; did you mean "health"?',
        ":3:33: amount: this divides by zero",
        ':4:10: type: adjust works only in a trigger that starts with "before_"',
        ':5:43: states: this game has no stealth; give "stealth: true" to magic()',
        ':6:21: type: passive holds only enchantments; put this rune inside an "enchant"',
        "6 errors",
      ],
    );
  });
});
