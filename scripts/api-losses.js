// Compares two API reports, declaration by declaration.

/** These types are not exported, so one may move to any section. */
const INDIRECT = "## Types that exports refer to";

/** The compiler prints an inferred union of strings in the order in which it first met them, in any file. */
export function sortUnions(report) {
  return report.replace(/"[^"\n]*"( \| "[^"\n]*")+/g, (union) => union.split(" | ").sort().join(" | "));
}

function declarationsOf(report) {
  const declarations = [];
  let section;
  for (const line of sortUnions(report).split(/\r?\n/).filter(Boolean)) {
    if (line.startsWith("## ")) section = line;
    else if (/^\w/.test(line)) declarations.push({ section, lines: [line] });
    else declarations.at(-1).lines.push(line);
  }
  return declarations;
}

/** A line that is wanted twice must be there twice. */
function missingFrom(lines, wanted) {
  const left = [...lines];
  return wanted.filter((line) => !left.includes(line) || !left.splice(left.indexOf(line), 1));
}

/** Each line of `released` that its declaration in `current` lacks, with where it was. */
export function lostLines(released, current) {
  const present = declarationsOf(current);
  return declarationsOf(released).flatMap(({ section, lines }) => {
    const [head] = lines;
    const place = `${section.slice("## ".length)}: ${head}`;
    const [fewest] = present
      .filter((each) => each.lines[0] === head && (each.section === section || section === INDIRECT))
      .map((each) => missingFrom(each.lines, lines))
      .sort((a, b) => a.length - b.length);
    return fewest ? fewest.map((line) => `${place} ... ${line.trim()}`) : [place];
  });
}
