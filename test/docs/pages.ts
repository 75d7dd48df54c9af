import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");

/** From the root. */
export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** The generated pages that docs/api.md lists. */
export const API_PAGES = readdirSync(join(ROOT, "docs/api")).map((name) => `docs/api/${name}`);

export const FENCE = /^```(.*)\n([^]*?)^```$/gm;

export const textOf = (page: string) => readFileSync(join(ROOT, page), "utf8");
