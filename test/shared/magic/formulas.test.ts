import assert from "node:assert/strict";
import fc from "fast-check";
import { castRule, component, enchantments, field, refuse, rune, spells } from "../../../shared/index.ts";
import { evaluate, factsAtLevel } from "../../../shared/magic/library/formula/evaluate.ts";
import { fold, formulaText } from "../../../shared/magic/library/formula/fold.ts";
import { checkFormula } from "../../../shared/magic/library/formula/names.ts";
import { FormulaError, parseFormula } from "../../../shared/magic/library/formula/parse.ts";
import { damage, duel, Health, Mana } from "./duel.ts";

const VOCABULARY = { members: new Set(["health", "power"]), own: [], spells: new Set(["jab"]) };
const valueOf = (text: string, level = 1) => evaluate(parseFormula(text), factsAtLevel(level));

function faultOf(text: string) {
  try {
    checkFormula(text, VOCABULARY);
  } catch (error) {
    assert.ok(error instanceof FormulaError, `${JSON.stringify(text)} threw ${error}`);
    return `${error.at}: ${error.message}`;
  }
}

describe("a formula", () => {
  it("follows the usual order of operations", () => {
    const cases = {
      "2 + 3 * 4": 14,
      "(2 + 3) * -4": -20,
      "10 - 4 - 3": 3,
      "24 / 4 / 2 + 7 % 4": 6,
      "not 1 > 2 and 0 or 3 == 3": 1,
      "if(level >= 2, 5, 6) + [10, 20] + pick(9, 1, 2)": 27,
      "clamp(7, 1, 3) + lerp(0, 10, 2) + min(4, 2, 3) + pow(2, 3) + round(0.5)": 24,
    };
    assert.deepEqual(
      Object.keys(cases).map((text) => valueOf(text, 3)),
      Object.values(cases),
    );
  });

  it("is refused with the place of its fault", () => {
    const cases = {
      "1 + levle": '4: unknown name "levle"; did you mean "level"?',
      "caster.powr": '7: unknown attribute or resource "powr"; did you mean "power"?',
      "2 * power": '4: unknown name "power"; say whose, as in caster.power',
      "target.has(3)": "7: write it as target.has('burn')",
      "caster.cooldown('jav')": '7: unknown spell "jav"; did you mean "jab"?',
      "1 && 2": '2: expected an operator, got "&&"; write "and"',
      "(1 + 2": '6: expected ")", got the end of the formula',
      "1 < level < 3": '10: join two comparisons with "and"',
      "clamp(1, 2)": "0: clamp takes 3, got 2",
      "charge / [2, 0]": "7: this divides by zero",
      "1 + sqrt(0 - 1)": "4: this has no finite result",
      "pow(10, 400)": "0: this has no finite result",
      ["(".repeat(500)]: "33: a formula nests at most 32 deep",
      "if(level == 1, 0, 1 / (level - 1))": undefined,
    };
    assert.deepEqual(Object.keys(cases).map(faultOf), Object.values(cases));
  });

  it("is either refused at a place in its text, or gives a finite number, whatever the text", () => {
    const words =
      "0 1 2.5 999999999999999 level charge caster . health has 'x' ' ( ) [ ] , + - * / % < == and or not if pow sqrt random pick constructor é 😀".split(
        " ",
      );
    const { sound } = fc.letrec<{ sound: string }>((tie) => ({
      sound: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom("0", "3", "999999999999999", "level", "charge", "caster.power"),
        fc
          .tuple(tie("sound"), fc.constantFrom(..."+-*/%<", "and"), tie("sound"))
          .map((parts) => `(${parts.join(" ")})`),
        fc
          .tuple(fc.constantFrom("pow", "min", "pick", "random"), tie("sound"), tie("sound"))
          .map(([f, a, b]) => `${f}(${a}, -${b})`),
      ),
    }));
    const soup = fc.array(fc.constantFrom(...words), { maxLength: 12 }).map((parts) => parts.join(" "));
    const damaged = fc
      .tuple(sound, fc.nat(40), fc.constantFrom("", ...words))
      .map(([text, at, word]) => text.slice(0, at) + word + text.slice(at + 1));
    let accepted = 0;
    const property = fc.property(
      fc.oneof(fc.string({ unit: "binary" }), soup, sound, damaged),
      fc.double(),
      (text, fact) => {
        const fault = faultOf(text);
        if (fault) return assert.ok(parseInt(fault) <= text.length, fault);
        accepted++;
        const formula = parseFormula(text);
        const value = evaluate(formula, {
          value: (name) => (name === "level" ? 2 : fact),
          member: () => fact,
          random: () => 0.3,
        });
        assert.ok(Number.isFinite(value), `${text} gives ${value}`);
        const folded = fold(formula, { level: 2 });
        if (folded.kind === "number") assert.equal(folded.value + 0, value);
        assert.notEqual(formulaText(folded), "");
      },
    );
    fc.assert(property, { seed: 16, numRuns: 6000 });
    assert.ok(accepted > 1000, `only ${accepted} were sound`);
  });

  it("gives 0 for a division by zero as it runs, and stops at its field's range", () => {
    const { cast, lost, world, me } = duel({
      zero: { runes: [damage("7 + 100 / (caster.mana - 100)" as any)] },
      negative: { runes: [damage("0 - caster.mana" as any)] },
    });
    assert.deepEqual([cast("zero"), cast("negative"), lost()], ["ok", "ok", 7]);
    assert.equal(world.get(me, Health)!.current, 1000);
  });

  it("works in a game's own runes and rules, and in timing, for each target", () => {
    const seen: number[] = [];
    const note = rune("note", { fields: { value: field.u8 }, run: (_, { value }) => void seen.push(value) });
    const rule = castRule({
      fields: { toll: field.u8.default(0) },
      check: (_, { toll }) => (toll > 5 ? refuse("toll", "") : undefined),
    });
    const { cast, world, me, foe, spawn, hits } = duel(
      {
        note: { toll: [5, 6], runes: [note({ value: "distance + 0.4" })] },
        rain: { runes: [damage(1, { delay: "distance / 10", interval: [1, 0.25], count: "level + 1" })] },
      },
      { runes: [note], rules: [rule] },
    );
    assert.deepEqual([cast("note", { targets: [foe, spawn(400)] }), seen], ["ok", [5, 255]]);
    for (const id of ["note", "rain"]) spells.learn(world, me, id, 2);
    assert.deepEqual([cast("note"), cast("rain"), hits(90)], ["toll", "ok", [30, 45, 60]]);
  });

  it("can modify an attribute by that attribute, without end or error", () => {
    const modifiers = [{ attribute: "power", add: "1 + host.power" }];
    const { cast, world, me } = duel(
      { x: { runes: [{ type: "enchant", name: "x", modifiers }] } },
      { attributes: ["power"] },
    );
    for (let i = 0; i < 3; i++) cast("x", {});
    assert.equal(enchantments.attribute(world, me, "power"), 9);
  });
});

describe("a name that spells have gained since the first release", () => {
  it("stays a game's own, if the game has it", () => {
    const Odd = component("Wall", {});
    const seen: unknown[] = [];
    const dash = rune("dash", { fields: { when: field.u8 }, run: (_, data) => void seen.push(data) });
    const rule = castRule({
      fields: {
        tags: field.u8.default(0),
        passive: field.bool.default(false),
        toggle: field.string.default(""),
      },
      check: (_, { tags, passive, toggle }) => void seen.push([tags, passive, toggle]),
    });
    const modifiers = [{ attribute: "spell_cost", multiply: 0 }];
    const runes = [dash({ when: 3 }), { type: "enchant", name: "Free", on: "caster", modifiers }];
    const { cast, world, me } = duel(
      { x: { cost: 10, tags: 7, passive: true, toggle: "no", runes } },
      { runes: [dash], rules: [rule], attributes: ["spell_cost"] },
    );
    world.spawn(Odd);
    assert.deepEqual([cast("x"), cast("x"), world.get(me, Mana)!.current], ["ok", "ok", 80]);
    assert.deepEqual(seen.slice(0, 2), [[7, true, "no"], { when: 3 }]);
  });
});
