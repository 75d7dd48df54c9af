import assert from "node:assert/strict";
import { TestMatch } from "../../../loadtest/index.ts";
import { command, defineGame, sync } from "../../../shared/index.ts";
import { Position } from "../../skirmish.ts";

function warningsOf(work) {
  const [{ warn }, heard] = [console, [] as string[]];
  console.warn = (message) => heard.push(message);
  try {
    work();
  } finally {
    console.warn = warn;
  }
  return heard;
}

const define = (changes = {}) => defineGame({ name: "game", onJoin() {}, ...changes });

describe("an unknown option", () => {
  const CASES: [(loose: any) => unknown, unknown, RegExp][] = [
    [define, { onAuth: () => false }, /"onAuth" is ignored; anyone can join/],
    [define, { maxSpectator: 2 }, /did you mean "maxSpectators"/],
    [define, { hooks: { onLeave() {} } }, /hook "onLeave" is ignored; did you mean "onLeft"/],
    [(options) => sync(Position, options), { interpolated: true }, /did you mean "interpolate"/],
    [(options) => command("go", {}, () => {}, options), { expire: 2 }, /did you mean "expires"/],
    [(options) => new TestMatch(define(), options), { latancy: 200 }, /did you mean "latency"/],
    [(options) => new TestMatch(define()).join(options), { spectate: true }, /did you mean "spectator"/],
    [(event) => new TestMatch(define()).join().on(event, () => {}), "stats", /did you mean "status"/],
  ];
  for (const [use, given, message] of CASES) {
    it(`gets one warning, and stops no program: ${message.source}`, () => {
      const heard = warningsOf(() => [use(given), use(given)]);
      assert.equal(heard.length, 1);
      assert.match(heard[0], message);
    });
  }
});
