import type { Fields, FieldType } from "../ecs/fields/field.ts";
import { hashOf } from "../ecs/fields/hash.ts";
import type { Game } from "./game.ts";

/** What two builds of a game must agree on, as text by subject. Spells and systems are no part of it. */
export type Description = Record<string, string>;

const MAX_DIFFERENCES = 5;

function describeType(type: FieldType): string {
  if (type.kind === "fixed") return `fixed(${type.min} to ${type.max} by ${type.step})`;
  if (type.kind === "enum") return `enum(${type.values.join(", ")})`;
  if (type.kind === "list" || type.kind === "optional") return `${type.kind}(${describeType(type.of.type)})`;
  return type.kind === "struct" ? describeFields(type.fields) : type.kind;
}

function describeFields(fields: Fields): string {
  return `{ ${Object.entries(fields)
    .map(([key, { type }]) => `${key}: ${describeType(type)}`)
    .join(", ")} }`;
}

export function describeGame(game: Game): Description {
  const description: Description = {
    "the game's name": game.name,
    "the tick rate": String(game.tickRate),
    "the number of ticks in a patch": String(game.patchTicks),
    "the input": game.input.name,
  };
  for (const type of [...game.synced.map((rule) => rule.type), ...game.commands, ...game.effects]) {
    description[`the ${type.kind} ${type.name}`] = describeFields(type.fields);
  }
  return description;
}

const fingerprints = new WeakMap<Game, number>();

export function fingerprintOf(game: Game): number {
  if (!fingerprints.has(game)) fingerprints.set(game, hashOf(describeGame(game)));
  return fingerprints.get(game) as number;
}

/** Names what differs, where `there` is, for instance, "on the server". */
export function describeDifference(ours: Description, theirs: Description, there: string): string {
  const subjects = [...new Set([...Object.keys(ours), ...Object.keys(theirs)])];
  const differences = subjects
    .filter((subject) => ours[subject] !== theirs[subject])
    .map(
      (subject) =>
        `${subject} is ${ours[subject] ?? "missing"} here and ${theirs[subject] ?? "missing"} ${there}`,
    );
  const more = differences.length - MAX_DIFFERENCES;
  return differences.slice(0, MAX_DIFFERENCES).join("; ") + (more > 0 ? `; and ${more} more` : "");
}
