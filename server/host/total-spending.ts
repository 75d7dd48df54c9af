import { spendingOf, type Spent, sumSpending } from "../replication/spending.ts";
import type { Matches } from "./matches.ts";

/** Gives what tells where the packed bytes of a process have gone, in the matches that open from now on. */
export function totalSpending(matches: Matches): () => Spent[] {
  let ofEnded: Spent[] = [];
  matches.on("open", (match) =>
    match.once("end", () => (ofEnded = sumSpending([ofEnded, spendingOf(match.replicator)]))),
  );
  return () =>
    sumSpending([ofEnded, ...[...matches.running.values()].map(({ replicator }) => spendingOf(replicator))]);
}
