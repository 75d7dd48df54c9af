// Writes the spell reference and the JSON Schema from the definitions of the runes. A test says when they are out of date.
// Run it with `npm run spell-docs`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { spellReference } from "../server/spell-files/spell-reference.ts";
import { spellSchema } from "../server/spell-files/spell-schema.ts";
import { component, field, magic, standardRunes } from "../shared/index.ts";
import { findSetup } from "../shared/magic/library/setup.ts";

const docs = join(import.meta.dirname, "..", "docs");

/** By path. They are of a game that has the standard runes, mana and stealth, and nothing of its own. */
export async function spellDocs() {
  const health = component("Health", { current: field.f32, max: field.f32 });
  const mana = component("Mana", { current: field.f32 });
  const setup = findSetup(magic({ plugins: [standardRunes({ health })], mana, stealth: true }));
  const texts = {
    [join(docs, "spell-reference.md")]: spellReference(setup),
    [join(docs, "spell.schema.json")]: JSON.stringify(spellSchema(setup)),
  };
  for (const [filepath, text] of Object.entries(texts))
    texts[filepath] = await format(text, { ...(await resolveConfig(filepath)), filepath });
  return texts;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [path, text] of Object.entries(await spellDocs())) writeFileSync(path, text);
}
