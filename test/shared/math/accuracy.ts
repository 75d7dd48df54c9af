/** Measures each function against the BigInt reference. Run it with a number of samples to print the table. */
import { math } from "../../../shared/math/index.ts";
import * as reference from "./reference.ts";
import { randomFrom, type Random } from "./samples.ts";

const anySize = (random: Random, least = -1074, most = 1023) =>
  random(1, 2) * 2 ** Math.floor(random(least, most + 1));
const signed = (random: Random, x: number) => (random(0, 1) < 0.5 ? -x : x);

const angles = (random: Random) => [
  [random(-7, 7)],
  [random(-2e6, 2e6)],
  [signed(random, anySize(random))],
  [(Math.floor(anySize(random, 0, 21)) * Math.PI) / 2],
];
function pairs(random: Random): number[][] {
  const size = anySize(random, -1060, 1020);
  return [
    [random(-9, 9), random(-9, 9)],
    [size * random(-2, 2), size * random(-2, 2)],
    [signed(random, anySize(random, -1074, 1022)), signed(random, anySize(random, -1074, 1022))],
  ];
}
const bases = (random: Random) => [
  random(0, 4),
  anySize(random),
  1 + signed(random, anySize(random, -50, -2)),
];

export const INPUTS = {
  sin: angles,
  cos: angles,
  atan2: pairs,
  hypot: (random: Random) => [...pairs(random), [random(-9, 9), random(-9, 9), random(-9, 9)]],
  exp: (random: Random) => [
    [random(-2, 2)],
    [random(-745, 709.7)],
    [signed(random, anySize(random, -70, 0))],
  ],
  log: (random: Random) => bases(random).map((x) => [x]),
  pow: (random: Random) => [
    [random(0, 100), random(-10, 10)],
    ...bases(random).map((x) => [x, random(-744, 709) / Math.log(x)]),
  ],
};

export type Name = keyof typeof INPUTS;

export function errorOf(name: Name, input: number[]): number {
  const actual: (...input: number[]) => number = math[name];
  const exact: (...input: bigint[]) => bigint = reference[name];
  return reference.ulps(actual(...input), exact(...input.map(reference.fixed)));
}

export function worstError(name: Name, samples: number): number {
  const random = randomFrom(1);
  let worst = 0;
  while (samples > 0) {
    for (const input of INPUTS[name](random)) {
      worst = Math.max(worst, errorOf(name, input));
      samples--;
    }
  }
  return worst;
}

if (process.argv[1].endsWith("accuracy.ts")) {
  for (const name of Object.keys(INPUTS) as Name[])
    console.log(name, worstError(name, Number(process.argv[2])));
}
