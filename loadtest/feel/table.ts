import type { EffectCounts, FeelReport } from "./feel.ts";

const share = (part: number, whole: number): string =>
  whole === 0 ? "-" : `${((100 * Math.min(part, whole)) / whole).toFixed(1)}% of ${whole}`;

/** The report as text, with a column for each latency. */
export function feelTable(feels: readonly FeelReport[]): string {
  const rows: string[][] = [];
  const add = (label: string, cell: (feel: FeelReport) => string): void => {
    const cells = feels.map(cell);
    if (cells.some((text) => text !== "-")) rows.push([label, ...cells]);
  };
  const section = (title: string, fill: () => void): void => {
    const length = rows.push([], [title]);
    fill();
    if (rows.length === length) rows.length -= 2;
  };
  const names = [...new Set(feels.flatMap(({ effects }) => Object.keys(effects)))].sort();
  const effects = (title: string, of: (counts: EffectCounts) => [number, number]): void =>
    section(title, () => {
      for (const name of names)
        add(`  ${name}`, (feel) =>
          Object.hasOwn(feel.effects, name) ? share(...of(feel.effects[name])) : "-",
        );
    });

  add("Round trip", ({ latency }) => `${latency} ms`);
  add("Rollbacks a second", ({ rollbacks }) => rollbacks.toFixed(1));
  add("Corrections a second", ({ corrections }) => corrections.toFixed(1));
  effects("Own effects shown early", (n) => [n.ownPredicted - n.ownCancelled, n.ownRaised]);
  effects("Own effects cancelled", (n) => [n.ownCancelled, n.ownPredicted]);
  effects("Others' effects cancelled", (n) => [n.cancelled - n.ownCancelled, n.predicted - n.ownPredicted]);
  section("Largest jump in a frame", () => {
    for (const name of new Set(feels.flatMap(({ jumps }) => jumps.map(({ component }) => component)))) {
      for (const own of [true, false]) {
        add(`  ${name}, ${own ? "own" : "others'"}`, ({ jumps }) => {
          const jump = jumps.find((each) => each.component === name && each.own === own);
          return jump ? String(Number(jump.size.toPrecision(3))) : "-";
        });
      }
    }
  });
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (text: string, column: number): string =>
    column === 0 ? text.padEnd(widthOf(0)) : text.padStart(widthOf(column) + 3);
  return rows.map((row) => row.map(pad).join("").trimEnd()).join("\n");
}
