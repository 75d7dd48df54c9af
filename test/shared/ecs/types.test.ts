import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const PRELUDE = `
import { ChildOf, Commands, component, computedState, event, field, message, observer, optional, pipe } from "../../../shared/ecs/index.ts";
import { query, resource, state, system, World, write, writer } from "../../../shared/ecs/index.ts";
const Health = component("Health", { current: field.f32, kind: field.enum("a", "b"), log: field.list(field.u8) });
const Score = resource("Score", { points: field.i32 });
const Match = state("Match", ["lobby", "playing"]);
const Busy = computedState("Busy", ["playing"], [Match], () => "playing");
const Hit = event("Hit", { amount: field.u8 });
const Note = message("Note", { text: field.string });
const half = system("half", {}, (_, n: number) => n / 2);
const world = new World();
`;

/** Each line compiles with the first of its two choices, and must not with the second. */
const CASES: Record<string, string> = {
  "a wrong field in a value": "Health({ «current|curent»: 1 })",
  "a wrong field in set": "world.set(1, Health, { «current|curent»: 1 })",
  "a wrong field in a command":
    'system("s", { c: Commands }, ({ c }) => c.set(1, Health, { «current|curent»: 1 }))',
  "a wrong field in a row": "world.select(query({ h: Health })).single().h.«current|curent»",
  "a wrong field in an observer": 'observer("o", Hit, (on) => on.data.«amount|amont»)',
  "a wrong field in a message": 'system("s", { w: writer(Note) }, ({ w }) => w.write({ «text|txet»: "" }))',
  "a value of the wrong type": 'Health({ current: «1|"1"» })',
  "an unknown name of an enum": 'Health({ kind: «"a"|"c"» })',
  "a write to a read-only row": "world.select(query({ h: «write(Health)|Health» })).single().h.current = 1",
  "a write to a read-only column":
    "world.select(query({ h: «write(Health)|Health» })).runs(({ h }, i) => (h.current[i] = 1))",
  "a write to a read-only resource":
    'system("s", { score: «write(Score)|Score» }, ({ score }) => score.points++)',
  "a write to what get gives": "world.get(1, Health)!.current «+|=» 1",
  "a change to a stored list": "world.select(query({ h: write(Health) })).single().h.log.«includes|push»(1)",
  "a query that writes an immutable component": "write(«Health|ChildOf»)",
  "a set of an immutable component": "world.set(1, «Health|ChildOf», {})",
  "an optional term used unchecked": "world.select(query({ h: optional(Health) })).single().h«?.|.»current",
  "a resource as a component": "world.spawn(«Health|Score»)",
  "a component as a resource": "world.getResource(«Score|Health»)",
  "a message as an event": "world.trigger(«Hit|Note»())",
  "an unknown value of a state": 'world.setState(Match, «"lobby"|"loby"»)',
  "a set of a computed state": 'world.setState(«Match|Busy», "playing")',
  "a missing input": "world.runSystem(half«, 1|»)",
  "a pipe of the wrong type": 'pipe(system("s", {}, () => «1|"1"»), half)',
};

describe("the types", () => {
  const linesWithErrors = new Set<number>();
  const firstCase = PRELUDE.split("\n").length - 1;

  before(function () {
    this.timeout(180_000);
    const path = fileURLToPath(new URL("cases.ts", import.meta.url));
    const lines = Object.values(CASES).flatMap((code) =>
      ["$1", "$2"].map((choice) => `${code.replace(/«(.*)\|(.*)»/, choice)};`),
    );
    const options: ts.CompilerOptions = {
      strict: true,
      noEmit: true,
      allowImportingTsExtensions: true,
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2022,
      lib: ["lib.es2023.d.ts"],
      types: [],
    };
    const host = ts.createCompilerHost(options);
    host.readFile = (name) => (name === path ? PRELUDE + lines.join("\n") : ts.sys.readFile(name));
    const program = ts.createProgram([path], options, host);
    const file = program.getSourceFile(path)!;
    for (const { start } of [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ])
      linesWithErrors.add(file.getLineAndCharacterOfPosition(start!).line);
    assert.deepEqual(
      [...linesWithErrors].filter((line) => line < firstCase),
      [],
    );
  });

  Object.keys(CASES).forEach((name, i) => {
    it(`do not compile ${name}`, () => {
      assert.deepEqual(
        [0, 1].map((choice) => linesWithErrors.has(firstCase + 2 * i + choice)),
        [false, true],
      );
    });
  });
});
