import { Command } from "commander";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { describeMachine } from "../load/rig.ts";
import { BUDGETS } from "./budgets/list.ts";
import { compare, type Comparison } from "./compare.ts";
import { CASES } from "./table.ts";

/** Enough to show that every case runs and agrees with its peer. Its figures mean nothing. */
const QUICK_EFFORT = 0.05;

interface Flags {
  readonly json?: boolean;
  readonly budgets?: boolean;
  readonly quick?: boolean;
  readonly rounds?: string;
}

function figure(value: number): string {
  return value >= 1000 ? Math.round(value).toLocaleString("en-US") : value.toPrecision(3);
}

function lineOf({ key, ratio, spread, goal, target, ours, theirs, peer, unit }: Comparison): string {
  const met = goal === "at most" ? ratio <= target : ratio >= target;
  return [
    key.padEnd(12),
    `${figure(ratio)} (${spread.map(figure).join(" to ")})`.padEnd(26),
    `${met ? "meets" : "MISSES"} ${goal} ${target}`.padEnd(20),
    `${figure(ours)} against ${figure(theirs)} ${unit} for ${peer}`,
  ].join(" ");
}

async function bench(names: string[], { json, budgets, quick, rounds }: Flags): Promise<void> {
  const known = budgets ? Object.keys(BUDGETS) : CASES.flatMap(({ ratios }) => ratios.map(({ key }) => key));
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`there is no case "${unknown}"; there are ${known.join(", ")}`);
  if (rounds !== undefined && !/^[1-9]\d*$/.test(rounds))
    throw new Error("--rounds takes a whole number above 0");
  const wanted = names.length > 0 ? names : known;
  const effort = quick ? QUICK_EFFORT : 1;
  const say = json ? console.error : console.log;
  const results: Record<string, unknown> = {};
  say(describeMachine());

  for (const name of budgets ? wanted : []) {
    const figures = (results[name] = await BUDGETS[name].measure(effort));
    say(`\n${name}: ${BUDGETS[name].about}`);
    for (const [key, value] of Object.entries(figures)) say(`  ${key.padEnd(32)}${figure(value)}`);
  }
  for (const each of CASES.filter(({ ratios }) => ratios.some(({ key }) => wanted.includes(key)))) {
    for (const comparison of await compare(each, {
      effort,
      rounds: Number(rounds ?? (quick ? 1 : each.rounds)),
    })) {
      results[comparison.key] = Number(comparison.ratio.toPrecision(4));
      say(lineOf(comparison));
    }
  }
  if (json) console.log(JSON.stringify(results));
}

await new Command("npm run bench --")
  .description("measure Rollcast against its peers: each figure is ours divided by the peer's")
  .argument("[cases...]", "run only these")
  .option("--json", "print one object of the ratios")
  .option("--rounds <count>", "how often each side is measured")
  .option("--budgets", "measure sizes, bytes and scaling instead")
  .option("--quick", "only check that it all runs")
  .action(bench)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
