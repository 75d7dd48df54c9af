import type { Field } from "../../shared/ecs/fields/field.ts";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import type { Path } from "../../shared/magic/library/check-spell.ts";
import type { Setup } from "../../shared/magic/library/setup.ts";
import { show } from "../../shared/text/suggest.ts";

interface Mention {
  readonly tag: string;
  readonly path: Path;
  /** Whether an enchantment takes the tag here, as opposed to something asking for it. */
  readonly given: boolean;
}

/** The tags that the standard runes give, beside each status's kind. */
const STANDARD = ["harmful", "helpful", "shield"];

function mentionsIn(value: unknown, path: Path = []): Mention[] {
  if (Array.isArray(value)) return value.flatMap((item, i) => mentionsIn(item, [...path, i]));
  if (!isRecord(value)) return [];
  return Object.entries(value).flatMap(([key, inner]): Mention[] => {
    const given = value.type === "enchant" && key === "tags";
    const asks =
      (value.type === "enchant" && key === "immune_to") || (value.type === "dispel" && key === "tags");
    if (!(given || asks) || !Array.isArray(inner)) return mentionsIn(inner, [...path, key]);
    return inner.map((tag, i) => ({ tag: String(tag), path: [...path, key, i], given }));
  });
}

function choicesOf(declared: Field | undefined, ...steps: string[]): readonly string[] {
  const type = declared?.type;
  if (type?.kind === "struct" && steps.length > 0) return choicesOf(type.fields[steps[0]], ...steps.slice(1));
  return type?.kind === "enum" ? type.values : [];
}

/** Gives a function that finds, in one spell, the tags which differ only in case from one that `spells` know. */
export function tagSlips(
  { runes }: Setup,
  spells: readonly unknown[],
): (spell: unknown) => { path: Path; message: string }[] {
  const builtIn = [
    ...STANDARD,
    ...choicesOf(runes.get("status")?.fields.effect, "kind"),
    ...choicesOf(runes.get("damage")?.fields.damage_type),
  ];
  const all = [...builtIn, ...mentionsIn(spells).flatMap(({ tag, given }) => (given ? tag : []))];
  return (spell) =>
    mentionsIn(spell).flatMap(({ tag, path, given }) => {
      const known = given ? builtIn : all;
      const meant = known.includes(tag)
        ? undefined
        : known.find((each) => each.toLowerCase() === tag.toLowerCase());
      if (meant === undefined) return [];
      return {
        path,
        message: `the tag ${show(tag)} does not match ${show(meant)}, since case counts; did you mean that?`,
      };
    });
}
